import { basename } from 'node:path'
import { formatEntry } from '@postern/analyzers'
import { formatAccountsFile } from '../accounts/accounts-file.ts'
import { importAccounts, loadRoster } from '../accounts/roster-store.ts'
import type { Database, Transaction } from '../database/database.ts'
import { formatRoute, importRoutes, loadRoutes } from '../delivery/route-store.ts'
import { InputError } from '../errors.ts'
import { formatAccessRule, importAccessRules, loadAccessRules } from '../smtp/access-list.ts'
import type { Catalogue, NamedList } from './catalogue.ts'
import type { SettingsEditor } from './editing.ts'
import { layerNameOf, type Scope } from './layers.ts'
import { atLine, type Line } from './text-file.ts'

/** Something that `import` reads and `export` prints. */
export interface FileKind {
  /** All or nothing. Returns a few words on what there is now. */
  read(scope: Scope, lines: readonly Line[], replace: boolean): Promise<string>
  write(scope: Scope): Promise<string[]>
}

interface Needs {
  database: Database
  catalogue: Catalogue
  editor: SettingsEditor
}

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`

function tenantKind(
  database: Database,
  read: (tx: Transaction, tenantId: string, lines: readonly Line[], replace: boolean) => Promise<string>,
  write: (db: Transaction, tenantId: string) => Promise<string[]>,
): FileKind {
  function tenantOf({ tenantId, accountId }: Scope): string {
    if (!tenantId || accountId)
      throw new InputError('This file belongs to a tenant: leave out --user and --installation')
    return tenantId
  }
  return {
    read: (scope, lines, replace) => database.transaction((tx) => read(tx, tenantOf(scope), lines, replace)),
    write: (scope) => write(database.prisma, tenantOf(scope)),
  }
}

function listKind(editor: SettingsEditor, list: NamedList): FileKind {
  return {
    async read(scope, lines, replace) {
      await editor.add(
        scope,
        list,
        lines.map((line) => atLine(line, list.kind.parse)),
        replace,
      )
      return counted(lines.length, 'entry', 'entries')
    },
    async write(scope) {
      if (list.isSecret)
        throw new InputError(`The list ${list.name} is never displayed. Use \`postern list check\`.`)
      const entries = [...(await editor.entries(scope, list)).values()]
      return entries
        .filter((entry) => entry.layer === layerNameOf(scope))
        .map(formatEntry)
        .sort()
    },
  }
}

export function fileKinds({ database, catalogue, editor }: Needs): Map<string, FileKind> {
  const accounts = tenantKind(
    database,
    async (...args) => {
      const roster = await importAccounts(...args)
      return [
        counted(roster.domains.size, 'domain'),
        counted(roster.accounts.size, 'account'),
        counted(roster.aliases.size, 'alias', 'aliases'),
      ].join(', ')
    },
    async (db, tenantId) => formatAccountsFile(await loadRoster(db, tenantId)),
  )
  const domainrelay = tenantKind(
    database,
    async (...args) => counted(await importRoutes(...args), 'route'),
    async (db, tenantId) => (await loadRoutes(db, tenantId)).map(formatRoute),
  )
  const access = tenantKind(
    database,
    async (tx, tenantId, lines) => counted(await importAccessRules(tx, tenantId, lines), 'rule'),
    async (db, tenantId) => (await loadAccessRules(db, tenantId)).map(formatAccessRule),
  )
  const lists = [...catalogue.lists.values()].map((list) => [list.name, listKind(editor, list)] as const)
  return new Map([...Object.entries({ accounts, domainrelay, access }), ...lists])
}

/** `Friends.MASTER` and `mailing-lists.txt` name their kinds. */
export function kindOfFile(path: string): string {
  return basename(path).toLowerCase().replace(/^\./, '').replace(/\..*$/, '').replace(/[ _-]/g, '')
}
