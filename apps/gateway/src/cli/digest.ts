import { Command } from 'commander'
import { requireAccount } from '../accounts/tenants.ts'
import { InputError } from '../errors.ts'
import { sendDigestsNow } from '../responses/digest/rounds.ts'
import { digestStatus, sendDigest, subscriberLayers } from '../responses/digest/sending.ts'
import { counted } from '../settings/transfer.ts'
import { type LayerOptions, operatorOf, tenantCommand, withServices } from './context.ts'
import { deliverNow } from './queue.ts'
import { printJson } from './terminal.ts'

const noDigest = (address: string): string =>
  `${address} gets no digest: it is switched off, or the account may not use the jail`

const send = new Command('send')
  .description('send what waits now, whatever the schedule says')
  .option('--tenant <name>', 'one tenant’s digests (default: everyone’s)')
  .option('--user <address>', 'one user’s digest')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      let sent: number
      if (options.user) {
        const account = await requireAccount(services.database.prisma, options.user, options.tenant)
        if (!(await subscriberLayers(services, account))) throw new InputError(noDigest(account.address))
        sent = Math.min(await sendDigest(services, account, 'now'), 1)
      } else sent = await sendDigestsNow(services, (await operatorOf(services, options)).tenantId)
      await deliverNow(services)
      console.log(
        sent > 0 ? `${counted(sent, 'digest')} sent.` : 'Nothing new was held, so no digest was sent.',
      )
    }),
  )

const show = tenantCommand('show', 'say what waits for a user’s next digest, and when that is')
  .requiredOption('--user <address>', 'the user')
  .option('--json', 'print JSON')
  .action((options: LayerOptions & { user: string }) =>
    withServices(async (services) => {
      const account = await requireAccount(services.database.prisma, options.user, options.tenant)
      const status = await digestStatus(services, account)
      if (options.json) return printJson(status)
      console.log(
        status.nextAt
          ? `${counted(status.waiting, 'message')} for the digest at ${status.nextAt}.`
          : `${noDigest(account.address)}.`,
      )
    }),
  )

export const digestCommand = new Command('digest')
  .description('the mail that lists what was held')
  .addCommand(send)
  .addCommand(show)
