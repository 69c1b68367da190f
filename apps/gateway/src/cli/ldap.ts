import { type DirectoryState, ldapChangeSchema } from '@postern/shared'
import { Command, Option } from 'commander'
import { InputError } from '../errors.ts'
import {
  describeDirectories,
  findDirectory,
  loadDirectories,
  removeDirectory,
  type StoredDirectory,
  saveDirectory,
} from '../ldap/store.ts'
import { groupNames, syncDirectory, tryDirectory } from '../ldap/sync.ts'
import type { Services } from '../services.ts'
import { tenantOf } from '../settings/transfer.ts'
import { auditIn } from './audited.ts'
import { type LayerOptions, scopeOf, tenantCommand, wholeNumber, withServices } from './context.ts'
import { changeInTenant } from './in-tenant.ts'
import { printJson, printRows, printTable, readPassword, readText } from './terminal.ts'

function withTenant(
  options: LayerOptions,
  work: (services: Services, tenantId: string) => Promise<void>,
): Promise<void> {
  return withServices(async (services) => work(services, tenantOf(await scopeOf(services, options))))
}

function withDirectory(
  name: string,
  options: LayerOptions,
  work: (services: Services, directory: StoredDirectory) => Promise<void>,
): Promise<void> {
  return withTenant(options, async (services, tenantId) =>
    work(services, await findDirectory(services.database.prisma, tenantId, name)),
  )
}

const namedCommand = (name: string, description: string): Command =>
  tenantCommand(name, description).argument('<name>', 'the directory, such as example.local')

function yesOrNo(text: string): boolean {
  if (!/^(yes|no)$/.test(text)) throw new InputError(`"${text}": use yes or no`)
  return text === 'yes'
}

const list = tenantCommand('list', 'show the directories, and how their last sync went')
  .option('--json', 'print JSON, with the settings')
  .action((options: LayerOptions) =>
    withTenant(options, async ({ database }, tenantId) =>
      printRows<DirectoryState>(
        options.json,
        await describeDirectories(database.prisma, tenantId),
        {
          Name: (row) => row.name,
          Servers: (row) => row.settings.servers.join(' '),
          Accounts: (row) => row.accounts,
          'Last sync': (row) => (row.lastSync ? `${row.lastSync.at} ${row.lastSync.outcome}` : 'never'),
        },
        'There is no directory.',
      ),
    ),
  )

const set = namedCommand(
  'set',
  'create or change a directory; `import ldap.conf` sets its groups, domains and aliases',
)
  .addOption(new Option('--preset <preset>', 'its kind').choices(['active-directory', 'openldap']))
  .option('--servers <url...>', 'ldaps://host or ldap://host, in the order tried')
  .option('--start-tls <yes|no>', 'for ldap:// servers', yesOrNo)
  .option('--ca-file <file>', 'the authority that signed their certificates')
  .option('--bind-dn <dn>', 'the account that reads the directory')
  .option('--password', 'read its password from a prompt or standard input')
  .option('--base-dn <dn>', 'where users and groups are')
  .option('--distribution-lists <yes|no>', 'accept mail to groups that have an address', yesOrNo)
  .option('--disabled-get-mail <yes|no>', 'keep accepting mail to disabled users', yesOrNo)
  .option('--sync-minutes <minutes>', '0 syncs only on request', wholeNumber)
  .option('--most-removed-percent <percent>', 'a sync that removes more stops', Number)
  .option('--timeout-seconds <seconds>', 'for each request', Number)
for (const part of ['user', 'group', 'disabled'])
  set.option(`--${part}-filter <filter>`, 'empty is the preset’s')
for (const part of ['login', 'mail', 'alias', 'id'])
  set.option(`--${part}-attribute <name>`, 'empty is the preset’s')
set.action((name: string, options: LayerOptions) =>
  withTenant(options, async (services, tenantId) => {
    const old = (await loadDirectories(services.database.prisma, tenantId)).find(
      (each) => each.name === name.toLowerCase(),
    )
    const change = ldapChangeSchema.safeParse({
      ...old?.settings,
      ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
      ...(options.caFile && { ca: await readText(options.caFile) }),
      ...(options.password && { secret: await readPassword() }),
    })
    if (!change.success)
      throw new InputError(`${change.error.issues[0]?.path.join('.')}: ${change.error.issues[0]?.message}`)
    await services.database.transaction((tx) =>
      saveDirectory(services, tx, { tenantId, isOperator: true }, name, change.data),
    )
    await auditIn(services, { tenantId }, 'Change a directory', name)
  }),
)

const test = namedCommand('test', 'try each server').action((name: string, options: LayerOptions) =>
  withDirectory(name, options, async (services, directory) => {
    const trials = await tryDirectory(services, directory)
    printTable(trials, { Server: (trial) => trial.server, Result: (trial) => trial.outcome }, '')
    if (trials.some((trial) => !trial.isWorking)) throw new InputError('Not every server works')
  }),
)

const groups = namedCommand('groups', 'show its groups')
  .option('--json', 'print JSON')
  .action((name: string, options: LayerOptions) =>
    withDirectory(name, options, async (services, directory) =>
      printRows(
        options.json,
        await groupNames(services, directory),
        { Group: (group) => group },
        'It shows no groups.',
      ),
    ),
  )

const sync = namedCommand('sync', 'bring the accounts in line with it')
  .addOption(new Option('--preview', 'only show what would change').conflicts('force'))
  .option('--force', 'go on even if it removes many')
  .option('--json', 'print JSON')
  .action((name: string, options: LayerOptions) =>
    withDirectory(name, options, async (services, directory) => {
      const report = await syncDirectory(
        services,
        directory,
        options.preview ? 'preview' : options.force ? 'force' : 'apply',
      )
      if (options.json) printJson(report)
      else {
        printTable(
          report.changes,
          { Account: (row) => row.address, Change: (row) => row.change },
          'No changes.',
        )
        console.log(report.summary)
      }
      for (const warning of report.warnings) console.error(`Warning: ${warning}`)
      if (options.preview && report.objection) console.error(`A sync would stop. ${report.objection}`)
      if (!options.preview && !report.isApplied)
        throw new InputError(`Nothing was changed. ${report.objection} If that is right, add --force.`)
    }),
  )

const remove = namedCommand('remove', 'forget a directory; its accounts stay').action(
  (name: string, options: LayerOptions) =>
    changeInTenant(options, 'Remove a directory', async (tx, { tenantId }) => {
      await removeDirectory(tx, tenantId, name)
      return name
    }),
)

export const ldapCommand = new Command('ldap').description(
  'take accounts and logins from LDAP or Active Directory',
)
for (const command of [list, set, test, groups, sync, remove]) ldapCommand.addCommand(command)
