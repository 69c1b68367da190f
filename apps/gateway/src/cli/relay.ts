import type { RelayStatus } from '@postern/shared'
import { Command } from 'commander'
import { auditCommandLine } from '../accounts/audit.ts'
import { requireAccount } from '../accounts/tenants.ts'
import type { Account } from '../database/generated/client.ts'
import { askRelayAddress, forgetRelayAddress, relayStatus } from '../responses/relay/address.ts'
import type { Services } from '../services.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { deliverNow } from './queue.ts'
import { printJson } from './terminal.ts'

type Options = LayerOptions & { user: string }

const userCommand = (name: string, description: string): Command =>
  tenantCommand(name, description).requiredOption('--user <address>', 'whose mail')

const withAccount = (
  options: Options,
  work: (services: Services, account: Account) => Promise<void>,
): Promise<void> =>
  withServices(async (services) =>
    work(services, await requireAccount(services.database.prisma, options.user, options.tenant)),
  )

function describe({ address, state }: RelayStatus): string {
  return {
    none: 'There is no relay address.',
    asked: `${address} has been asked to confirm. Nothing is relayed until it has.`,
    expired: `${address} did not confirm in time. Set it again to ask once more.`,
    confirmed: `${address} has confirmed.`,
    refused: `${address} is no longer allowed: see relay.allowed and relay.domains.`,
  }[state]
}

const show = userCommand('show', 'show the relay address, and whether it has confirmed')
  .option('--json', 'print JSON')
  .action((options: Options) =>
    withAccount(options, async (services, account) => {
      const status = await relayStatus(services, account)
      if (options.json) printJson(status)
      else console.log(describe(status))
    }),
  )

const set = userCommand('set', 'choose the relay address, and ask it to confirm')
  .argument('<address>')
  .action((address: string, options: Options) =>
    withAccount(options, async (services, account) => {
      await askRelayAddress(services, { kind: 'operator' }, account, address)
      const target = `${account.address} to ${address}`
      await auditCommandLine(services.database.prisma, account.tenantId, 'Choose a relay address', target)
      await deliverNow(services)
      console.log(describe(await relayStatus(services, account)))
    }),
  )

const remove = userCommand('remove', 'forget the relay address').action((options: Options) =>
  withAccount(options, ({ database }, account) => forgetRelayAddress(database.prisma, account.id)),
)

export const relayCommand = new Command('relay')
  .description('the address to which a user’s mail is copied')
  .addCommand(show)
  .addCommand(set)
  .addCommand(remove)
