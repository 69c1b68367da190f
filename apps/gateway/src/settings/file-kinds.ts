import { basename } from 'node:path'
import { formatAccountsFile } from '../accounts/accounts-file.ts'
import { importAccounts, loadRoster } from '../accounts/roster-store.ts'
import { formatRoute, importRoutes, loadRoutes } from '../delivery/route-store.ts'
import { radiusKind } from '../login/radius/file.ts'
import { formatAccessRule, importAccessRules, loadAccessRules } from '../smtp/access-list.ts'
import { counted, type FileKind, listKind, type TransferNeeds, tenantKind } from './transfer.ts'

const accounts = tenantKind(
  async (tx, tenantId, { lines, replace }) => {
    const roster = await importAccounts(tx, tenantId, lines, replace)
    return [
      counted(roster.domains.size, 'domain'),
      counted(roster.accounts.size, 'account'),
      counted(roster.aliases.size, 'alias', 'aliases'),
    ].join(', ')
  },
  async (db, tenantId) => formatAccountsFile(await loadRoster(db, tenantId)),
)

const domainrelay = tenantKind(
  async (tx, tenantId, { lines, replace }) =>
    counted(await importRoutes(tx, tenantId, lines, replace), 'route'),
  async (db, tenantId) => (await loadRoutes(db, tenantId)).map(formatRoute),
)

const access = tenantKind(
  async (tx, tenantId, { lines }) => counted(await importAccessRules(tx, tenantId, lines), 'rule'),
  async (db, tenantId) => (await loadAccessRules(db, tenantId)).map(formatAccessRule),
)

/** All that `import` reads and `export` prints, by name. */
export function fileKinds(needs: TransferNeeds): Map<string, FileKind> {
  const lists = [...needs.catalogue.lists.values()].map((list) => [list.name, listKind(needs, list)] as const)
  return new Map([...Object.entries({ accounts, radius: radiusKind(needs), domainrelay, access }), ...lists])
}

/** `Friends.MASTER` and `mailing-lists.txt` name their kinds. */
export function kindOfFile(path: string): string {
  return basename(path).toLowerCase().replace(/^\./, '').replace(/\..*$/, '').replace(/[ _-]/g, '')
}
