import { Command } from 'commander'
import { setPassword } from '../accounts/login.ts'
import { addTenant, requireAccount } from '../accounts/tenants.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { printRows, readPassword } from './terminal.ts'

export const passwdCommand = tenantCommand('passwd', 'set a password from a prompt or standard input')
  .argument('<address>')
  .action((address: string, options: LayerOptions) =>
    withServices(async ({ database: { prisma } }) => {
      const account = await requireAccount(prisma, address, options.tenant)
      await setPassword(prisma, account, await readPassword())
      console.log(`The password of ${account.address} is set.`)
    }),
  )

const add = new Command('add')
  .description('create a tenant')
  .argument('<name>')
  .action((name: string) =>
    withServices(async ({ database }) =>
      console.log(`Created the tenant "${(await addTenant(database.prisma, name)).name}".`),
    ),
  )

const list = new Command('list')
  .description('show the tenants')
  .option('--json', 'print JSON')
  .action(({ json }: { json?: boolean }) =>
    withServices(async ({ database }) => {
      const tenants = await database.prisma.tenant.findMany({
        include: { domains: true },
        orderBy: { name: 'asc' },
      })
      const rows = tenants.map(({ name, domains }) => ({
        name,
        domains: domains.map((domain) => domain.name),
      }))
      printRows(
        json,
        rows,
        { Name: (row) => row.name, Domains: (row) => row.domains.join(', ') },
        'There are no tenants yet.',
      )
    }),
  )

export const tenantsCommand = new Command('tenant')
  .description('create and list tenants')
  .addCommand(add)
  .addCommand(list)
