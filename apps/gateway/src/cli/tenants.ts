import { open, rm } from 'node:fs/promises'
import { pipeline } from 'node:stream/promises'
import { type Limits, type TenantChange, tenantChangeSchema } from '@postern/shared'
import { Command } from 'commander'
import { auditCommandLine, recordAudit } from '../accounts/audit.ts'
import { chooseTenant } from '../accounts/tenants.ts'
import type { Transaction } from '../database/database.ts'
import { everyItem } from '../database/filters.ts'
import { InputError, messageOf } from '../errors.ts'
import { createLink } from '../login/links.ts'
import { exportTenant } from '../tenants/export.ts'
import { changeTenant, createTenant, deleteTenant, describeChange } from '../tenants/lifecycle.ts'
import { setLogo } from '../tenants/profile.ts'
import { enforceQuota } from '../tenants/quota.ts'
import { listTenants } from '../tenants/usage.ts'
import { wholeNumber, withServices } from './context.ts'
import { printRows, readInput } from './terminal.ts'

type TenantOptions = Partial<
  Record<keyof Limits | 'title' | 'networks' | 'master' | 'mailServer', string>
> & { logo?: string | false }

function tenantSubcommand(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .argument('<name>')
    .option('--title <text>', 'the name that its people see')
    .option('--max-accounts <count>', 'active accounts, or "none"')
    .option('--max-megabytes <count>', 'storage for its jails, or "none"')
    .option('--max-messages-per-hour <count>', 'in and out together, or "none"')
    .option('--networks <ranges>', 'where its masters’ hosts may be, with commas; or "none"')
}

function changeOf({
  title,
  networks,
  maxAccounts,
  maxMegabytes,
  maxMessagesPerHour,
}: TenantOptions): TenantChange {
  const limitOf = (text: string | undefined): number | null | undefined =>
    text === undefined ? text : text === 'none' ? null : wholeNumber(text)
  const { data, error } = tenantChangeSchema.safeParse({
    title,
    networks: networks === 'none' ? [] : networks?.split(','),
    maxAccounts: limitOf(maxAccounts),
    maxMegabytes: limitOf(maxMegabytes),
    maxMessagesPerHour: limitOf(maxMessagesPerHour),
  })
  if (error)
    throw new InputError(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('; '))
  return data
}

const audit = (tx: Transaction, tenantId: string, action: string, target: string): Promise<void> =>
  recordAudit(tx, { tenantId, actor: 'command line', action, target, forOperators: true })

function apply(name: string, change: TenantChange, logo?: string | false): Promise<void> {
  return withServices(async (services) => {
    const { id } = await chooseTenant(services.database.prisma, name)
    await services.database.transaction(async (tx) => {
      if (logo === false) await tx.logo.deleteMany({ where: { tenantId: id } })
      if (logo) await setLogo(tx, id, await readInput(logo))
      await audit(
        tx,
        id,
        'Change an organisation',
        describeChange(await changeTenant(tx, id, change), change),
      )
    })
    if (change.maxMegabytes) await enforceQuota(services, id)
  })
}

const add = tenantSubcommand('add', 'create a tenant')
  .option('--master <address>', 'its first master, whose domain becomes the tenant’s')
  .option('--mail-server <host>', 'host[:port] of its default route')
  .action((name: string, options: TenantOptions) =>
    withServices(async (services) => {
      const addition = { ...changeOf(options), name, master: options.master, mailServer: options.mailServer }
      const report = await services.database.transaction(async (tx) => {
        const { tenant, master } = await createTenant(tx, addition)
        await audit(tx, tenant.id, 'Create an organisation', tenant.name)
        const link = master && (await createLink(services, tx, master))
        return `Created the tenant "${tenant.name}".${link ? `\n${master.address} sets a password at ${link.url}` : ''}`
      })
      console.log(report)
    }),
  )

const set = tenantSubcommand('set', 'change a tenant’s title, logo, limits or networks')
  .option('--logo <file>', 'a PNG, JPEG, WebP or GIF picture')
  .option('--no-logo', 'remove the logo')
  .action((name: string, options: TenantOptions) => apply(name, changeOf(options), options.logo))

const list = new Command('list')
  .description('show the tenants, with their usage and limits')
  .argument('[search]', 'part of a name or a domain', '')
  .option('--json', 'print JSON')
  .action((search: string, { json }: { json?: boolean }) =>
    withServices(async ({ database }) => {
      const rows = await everyItem((cursor) => listTenants(database.prisma, { search, limit: 500, cursor }))
      const against = (used: number | string, limit: number | null): string =>
        `${used}${limit ? ` of ${limit}` : ''}`
      printRows(
        json,
        rows,
        {
          Name: (row) => `${row.name}${row.suspended ? ' (suspended)' : ''}`,
          Accounts: (row) => against(row.accounts, row.maxAccounts),
          MB: (row) => against((row.bytes / 1e6).toFixed(1), row.maxMegabytes),
          'Last hour': (row) => against(row.messagesThisHour, row.maxMessagesPerHour),
          '30 days': (row) => row.messagesIn30Days,
          Domains: (row) => row.domains.join(', '),
        },
        search ? 'No tenant matches.' : 'There are no tenants yet.',
      )
    }),
  )

const suspend = new Command('suspend')
  .description('defer its mail with 451, and keep its people out')
  .argument('<name>')
  .action((name: string) => apply(name, { suspended: true }))

const resume = new Command('resume')
  .description('end a suspension')
  .argument('<name>')
  .action((name: string) => apply(name, { suspended: false }))

const exportCommand = new Command('export')
  .description('write its accounts, settings, lists, models and mail to a new file, as gzipped JSON Lines')
  .argument('<name>')
  .argument('<file>')
  .action((name: string, path: string) =>
    withServices(async (services) => {
      const tenant = await chooseTenant(services.database.prisma, name)
      const file = await open(path, 'wx', 0o600).catch((error) => {
        throw new InputError(`Cannot create ${path}: ${messageOf(error)}`)
      })
      await auditCommandLine(
        services.database.prisma,
        tenant.id,
        'Export an organisation',
        'settings, lists and held mail',
      )
      await pipeline(exportTenant(services, tenant), file.createWriteStream()).catch(async (error) => {
        // Half an export must not pass for a whole one.
        await rm(path, { force: true })
        throw error
      })
    }),
  )

const remove = new Command('delete')
  .description('delete a tenant with its accounts and its held mail')
  .argument('<name>')
  .option('--yes', 'confirm it: this cannot be undone')
  .action((name: string, { yes }: { yes?: boolean }) =>
    withServices(({ database }) =>
      database.transaction(async (tx) => {
        const tenant = await chooseTenant(tx, name)
        if (!yes)
          throw new InputError(
            `This deletes "${tenant.name}" with its accounts and its held mail, for good. Add --yes to do it.`,
          )
        await audit(tx, await deleteTenant(tx, tenant), 'Delete an organisation', tenant.name)
      }),
    ),
  )

export const tenantsCommand = new Command('tenant').description(
  'create, limit, suspend, export and delete tenants',
)
for (const command of [add, list, set, suspend, resume, exportCommand, remove])
  tenantsCommand.addCommand(command)
