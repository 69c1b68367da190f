import { foldAddress } from '@postern/analyzers'
import { Command } from 'commander'
import { chooseTenant } from '../accounts/tenants.ts'
import { InputError } from '../errors.ts'
import { tryRadius } from '../login/radius/ask.ts'
import { removeServer } from '../login/server-store.ts'
import { auditIn } from './audited.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { readPassword } from './terminal.ts'

const test = tenantCommand('test', 'try a login, with a password from a prompt or standard input')
  .argument('<address>')
  .action((address: string, options: LayerOptions) =>
    withServices(async (services) => {
      const { id: tenantId } = await chooseTenant(services.database.prisma, options.tenant)
      const trial = await tryRadius(
        services,
        { tenantId, address: foldAddress(address) },
        await readPassword(),
      )
      if (!trial.isAccepted) throw new InputError(trial.outcome)
      console.log(trial.outcome)
    }),
  )

const remove = tenantCommand('remove', 'forget the servers and the secret').action((options: LayerOptions) =>
  withServices(async (services) => {
    const { id: tenantId } = await chooseTenant(services.database.prisma, options.tenant)
    await services.database.transaction((tx) => removeServer(tx, tenantId, 'radius'))
    await auditIn(services, { tenantId }, 'Remove RADIUS', '')
    console.log('RADIUS is removed.')
  }),
)

export const radiusCommand = new Command('radius')
  .description('test or remove RADIUS, which `import radius.conf` sets up')
  .addCommand(test)
  .addCommand(remove)
