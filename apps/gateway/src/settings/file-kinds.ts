import { basename } from 'node:path'
import type { FileKindView } from '@postern/shared'
import { formatAccountsFile } from '../accounts/accounts-file.ts'
import { importAccounts, loadRoster } from '../accounts/roster-store.ts'
import { admitFor, formatRoute, importRoutes, loadRoutes } from '../delivery/route-store.ts'
import { ldapKind } from '../ldap/file.ts'
import { radiusKind } from '../login/radius/file.ts'
import { linesOfTable } from '../moving-in/account-rows.ts'
import { isTable } from '../moving-in/account-table.ts'
import { olderListKinds } from '../moving-in/older-lists.ts'
import olderNames from '../moving-in/older-names.json' with { type: 'json' }
import { restrictionsKind } from '../moving-in/restrictions-file.ts'
import { settingsKinds } from '../moving-in/settings-file.ts'
import { formatAccessRule, importAccessRules, loadAccessRules } from '../smtp/access-list.ts'
import type { Catalogue } from './catalogue.ts'
import { listKind } from './list-file.ts'
import { counted, type FileKind, type TransferNeeds, tenantKind } from './transfer.ts'

const accounts = tenantKind(
  async (tx, tenantId, reading) => {
    const lines = isTable(reading) ? linesOfTable(reading, await loadRoster(tx, tenantId)) : reading.lines
    const roster = await importAccounts(tx, tenantId, lines, reading.replace, reading)
    return [
      counted(roster.domains.size, 'domain'),
      counted(roster.accounts.size, 'account'),
      counted(roster.aliases.size, 'alias', 'aliases'),
    ].join(', ')
  },
  async (db, tenantId) => formatAccountsFile(await loadRoster(db, tenantId)),
)

function domainrelay({ hosts }: TransferNeeds): FileKind {
  return tenantKind(
    async (tx, tenantId, { lines, replace, isOperator }) =>
      counted(
        await importRoutes(tx, tenantId, lines, replace, admitFor(hosts, { tenantId, isOperator })),
        'route',
      ),
    async (db, tenantId) => (await loadRoutes(db, tenantId)).map(formatRoute),
  )
}

const access = tenantKind(
  async (tx, tenantId, { lines }) => counted(await importAccessRules(tx, tenantId, lines), 'rule'),
  async (db, tenantId) => (await loadAccessRules(db, tenantId)).map(formatAccessRule),
)

/** All that `import` reads and `export` prints, by name. */
export function fileKinds(needs: TransferNeeds): Map<string, FileKind> {
  const lists = [...needs.catalogue.lists.values()].map((list) => [list.name, listKind(needs, list)] as const)
  return new Map([
    ['accounts', accounts],
    ['ldap', ldapKind(needs)],
    ['radius', radiusKind(needs)],
    ['domainrelay', domainrelay(needs)],
    ['access', { ...access, isOperatorOnly: true }],
    ['restrictions', restrictionsKind(needs)],
    ...settingsKinds(needs),
    ...olderListKinds(needs),
    ...lists,
  ])
}

const OTHER_NAMES = new Map(Object.entries(olderNames.kinds))
const TITLES = new Map(Object.entries(olderNames.titles))
const LOOSE_LISTS = new Map(Object.entries(olderNames.looseLists))

/** `Friends.MASTER` and `mailing-lists.txt` name their kinds. Any other table is one of accounts. */
export function kindOfFile(path: string, kinds: ReadonlyMap<string, FileKind>): string | undefined {
  const stem = basename(path).toLowerCase().replace(/^\./, '').replace(/\..*$/, '').replace(/[ _-]/g, '')
  const name = OTHER_NAMES.get(stem) ?? stem
  // people.csv is far more likely the staff than the Impersonation list of that name.
  if (/\.([ct]sv|xlsx?|ods)$/i.test(path) && (!kinds.has(name) || name === 'people')) return 'accounts'
  return kinds.has(name) ? name : undefined
}

export function describeKinds(
  { lists }: Catalogue,
  kinds: ReadonlyMap<string, FileKind>,
  isOperator: boolean,
): FileKindView[] {
  return [...kinds].flatMap(([name, kind]) => {
    const list = lists.get(LOOSE_LISTS.get(name) ?? name)
    if ((kind.isOperatorOnly && !isOperator) || list?.layer === 'installation') return []
    const title = list
      ? `${list.title}${LOOSE_LISTS.has(name) ? `: .${name}` : ''}`
      : (TITLES.get(name) ?? name)
    return { name, title, isList: Boolean(list), isExportable: !kind.isSecret && !kind.isImportOnly }
  })
}
