import { auditCommandLine } from '../accounts/audit.ts'
import { setPassword } from '../accounts/login.ts'
import { requireAccount } from '../accounts/tenants.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { readPassword } from './terminal.ts'

export const passwdCommand = tenantCommand('passwd', 'set a password from a prompt or standard input')
  .argument('<address>')
  .action((address: string, options: LayerOptions) =>
    withServices(async ({ database: { prisma } }) => {
      const account = await requireAccount(prisma, address, options.tenant)
      await setPassword(prisma, account, await readPassword())
      await auditCommandLine(prisma, account.tenantId, 'Set a password', account.address)
      console.log(`The password of ${account.address} is set.`)
    }),
  )
