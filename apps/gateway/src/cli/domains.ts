import { DOMAIN_LOGINS, type DomainChange } from '@postern/shared'
import { Command, Option } from 'commander'
import { findClaim, proveClaim } from '../accounts/domain-proof.ts'
import { activateDomain, addDomain, changeDomain, listDomains, removeDomain } from '../accounts/domains.ts'
import { chooseTenant } from '../accounts/tenants.ts'
import { type LayerOptions, tenantCommand, withServices } from './context.ts'
import { changeInTenant } from './in-tenant.ts'
import { printRows } from './terminal.ts'

type DomainOptions = LayerOptions & { primary?: string | false; login?: string }

const LOGINS = ([1, 2, 3] as const).map((number) => ({ number, name: DOMAIN_LOGINS[number].toLowerCase() }))

function domainSubcommand(name: string, description: string): Command {
  return tenantCommand(name, description)
    .argument('<domain>')
    .option('--primary <domain>', 'make it a secondary domain, in which every address of that one works too')
    .addOption(
      new Option('--login <method>', 'how its people log in').choices(LOGINS.map((login) => login.name)),
    )
}

function changeOf({ primary, login }: DomainOptions): DomainChange {
  return {
    primary: primary === false ? null : primary,
    login: LOGINS.find(({ name }) => name === login)?.number,
  }
}

const list = tenantCommand('list', 'show the domains, and those that wait for proof')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async ({ database: { prisma } }) =>
      printRows(
        options.json,
        await listDomains(prisma, (await chooseTenant(prisma, options.tenant)).id),
        {
          Domain: (row) => row.name,
          Primary: (row) => row.primary,
          Login: (row) => LOGINS[row.login - 1]?.name ?? '',
          Accounts: (row) => row.accounts,
          'Waits for': ({ proof }) => proof && `${proof.name} TXT ${proof.value}`,
        },
        'There are no domains yet.',
      ),
    ),
  )

const add = domainSubcommand('add', 'add a domain, which takes effect at once').action(
  (name: string, options: DomainOptions) =>
    changeInTenant(
      options,
      'Add a domain',
      async (tx, actor) => (await addDomain(tx, actor, { ...changeOf(options), name })).name,
    ),
)

const set = domainSubcommand('set', 'change a domain')
  .option('--no-primary', 'make it a primary domain')
  .action((name: string, options: DomainOptions) =>
    changeInTenant(options, 'Change a domain', async (tx, { tenantId }) => {
      await changeDomain(tx, tenantId, name, changeOf(options))
      return name
    }),
  )

const approve = tenantCommand('approve', 'let a master’s domain take effect without proof')
  .argument('<domain>')
  .action((name: string, options: LayerOptions) =>
    changeInTenant(options, 'Approve a domain', async (tx, { tenantId }) => {
      await activateDomain(tx, await findClaim(tx, tenantId, name))
      return name
    }),
  )

const prove = tenantCommand('prove', 'look for a waiting domain’s TXT record now')
  .argument('<domain>')
  .action((name: string, options: LayerOptions) =>
    withServices(async (services) => {
      const { prisma } = services.database
      await proveClaim(
        services,
        await findClaim(prisma, (await chooseTenant(prisma, options.tenant)).id, name),
      )
    }),
  )

const remove = tenantCommand('remove', 'remove a domain that has no accounts, or decline a waiting one')
  .argument('<domain>')
  .action((name: string, options: LayerOptions) =>
    changeInTenant(options, 'Remove a domain', async (tx, { tenantId }) => {
      await removeDomain(tx, tenantId, name)
      return name
    }),
  )

export const domainCommand = new Command('domain').description('list, add, approve and remove domains')
for (const command of [list, add, set, approve, prove, remove]) domainCommand.addCommand(command)
