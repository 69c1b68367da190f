import type { DirectoryTrial, SyncReport } from '@postern/shared'
import { recordAudit } from '../accounts/audit.ts'
import { lockAccounts } from '../accounts/new-accounts.ts'
import { DIRECTORY } from '../database/changes.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { InputError, messageOf } from '../errors.ts'
import type { Services } from '../services.ts'
import { counted } from '../settings/transfer.ts'
import { applySteps, loadAccounts, shareWithMembers } from './apply.ts'
import { describeFault, withDirectory, withServer } from './connection.ts'
import { inPages, readGroups, readUsers } from './entries.ts'
import type { Snapshot } from './groups.ts'
import { changesIn, objectionTo, planSync } from './plan.ts'
import { findDirectory, inForce, loadDirectories, type StoredDirectory, type StoreNeeds } from './store.ts'
import { type Domains, wishesOf } from './wishes.ts'

type Needs = StoreNeeds & Pick<Services, 'database' | 'changes' | 'log'>

/** `force` goes past the stop at mass removal. */
export type SyncMode = 'preview' | 'apply' | 'force'

export const noGroupWarning = (name: string): string =>
  `The directory ${name} has no group, so it gives no accounts.`

async function loadDomains(db: Transaction, tenantId: string): Promise<Domains> {
  const own = new Map(
    (await db.domain.findMany({ where: { tenantId } })).map(({ name, primary }) => [name, primary]),
  )
  const listed = (await loadDirectories(db, tenantId)).flatMap(({ settings }) => settings.domains)
  return { own, ofDirectories: listed.filter((domain) => own.has(domain)) }
}

async function reconcile(
  tx: Transaction,
  directory: StoredDirectory,
  snapshot: Snapshot,
  mode: SyncMode,
): Promise<SyncReport> {
  const { id, name, tenantId, settings } = directory
  await lockAccounts(tx, tenantId)
  const warnings: string[] = []
  const warn = (warning: string): unknown => warnings.push(cleanLine(warning))
  if (settings.groups.length === 0) warn(noGroupWarning(name))
  const wishes = wishesOf(snapshot, settings, await loadDomains(tx, tenantId), warn)
  const steps = planSync(wishes, await loadAccounts(tx, tenantId), id, warn)
  const changes = changesIn(steps)
  const objection = objectionTo(steps, settings.mostRemovedPercent)
  const isApplied = mode === 'force' || (mode === 'apply' && !objection)
  // A directory without groups is not read, so it cannot say that a shared jail's group is missing.
  const warnOfShare = settings.groups.length > 0 ? warn : () => {}
  if (isApplied)
    await shareWithMembers(tx, directory, snapshot, await applySteps(tx, directory, steps), warnOfShare)
  const summary = `${counted(wishes.length, 'account')} in the directory; ${changes.length} ${isApplied ? 'changed' : 'would change'}.`
  if (isApplied && changes.length > 0)
    await recordAudit(tx, { tenantId, actor: `directory ${name}`, action: 'Sync', target: summary })
  return { isApplied, summary, objection, changes, warnings }
}

/** Reads the whole directory before it changes anything, so that an outage on the way changes nothing. */
export async function syncDirectory(
  needs: Needs,
  directory: StoredDirectory,
  mode: SyncMode,
): Promise<SyncReport> {
  const { database, changes } = needs
  const settings = inForce(directory)
  async function note(isFailing: boolean, outcome: string): Promise<void> {
    const data = { syncedAt: new Date(), isFailing, outcome: cleanLine(outcome) }
    if (mode !== 'preview')
      await database.prisma.ldapDirectory.updateMany({ where: { id: directory.id }, data })
  }
  try {
    const snapshot =
      settings.groups.length === 0
        ? { users: [], groups: [] }
        : await withDirectory(needs, directory, async (client) => ({
            users: await readUsers(client, settings),
            groups: await readGroups(client, settings),
          }))
    const report = await database.transaction((tx) => reconcile(tx, directory, snapshot, mode))
    changes.emit('change', DIRECTORY)
    await note(!report.isApplied, report.isApplied ? report.summary : `Stopped. ${report.objection}`)
    return report
  } catch (error) {
    await note(
      true,
      error instanceof InputError
        ? error.message
        : 'The accounts could not be stored. The log has the cause.',
    )
    throw error
  }
}

/** Taking a directory moves its time on, so that of several nodes only one syncs it. */
const TAKE_ONE_DUE = `
  UPDATE ldap_directories SET "syncedAt" = now() WHERE id = (
    SELECT id FROM ldap_directories, LATERAL (SELECT (settings ->> 'syncMinutes')::int AS minutes) AS every
    WHERE minutes > 0 AND settings -> 'servers' <> '[]' AND "syncedAt" < now() - make_interval(mins => minutes)
    ORDER BY "syncedAt" LIMIT 1 FOR UPDATE OF ldap_directories SKIP LOCKED)
  RETURNING "tenantId", name`

export async function syncDueDirectories(needs: Needs): Promise<void> {
  const { pool, prisma } = needs.database
  for (;;) {
    const [due] = (await pool.query<{ tenantId: string; name: string }>(TAKE_ONE_DUE)).rows
    if (!due) return
    await findDirectory(prisma, due.tenantId, due.name)
      .then((directory) => syncDirectory(needs, directory, 'apply'))
      .catch((error) =>
        needs.log.error({ directory: due.name, cause: messageOf(error) }, 'a directory could not be synced'),
      )
  }
}

/** Each server by itself, so that a broken fall-back shows before it is needed. */
export function tryDirectory(needs: StoreNeeds, directory: StoredDirectory): Promise<DirectoryTrial> {
  const settings = inForce(directory)
  if (settings.servers.length === 0) throw new InputError(`The directory ${directory.name} has no server yet`)
  const tryServer = async (server: string): Promise<DirectoryTrial[number]> => {
    try {
      const count = (filter: string): Promise<number> =>
        withServer(needs, directory, server, async (client) => {
          return (await client.search(settings.baseDn, { filter, ...inPages(settings), attributes: ['1.1'] }))
            .searchEntries.length
        })
      const [users, groups] = [await count(settings.userFilter), await count(settings.groupFilter)]
      const advice = users > 0 ? '' : ' Check the base, the preset and the bind account’s rights.'
      return {
        server,
        isWorking: users > 0,
        outcome: `It shows ${counted(users, 'user')} and ${counted(groups, 'group')}.${advice}`,
      }
    } catch (error) {
      return { server, isWorking: false, outcome: `It failed: ${describeFault(error)}` }
    }
  }
  return Promise.all(settings.servers.map(tryServer))
}

/** For the picker: a group's name, or its DN where the name is not its alone. */
export async function groupNames(needs: StoreNeeds, directory: StoredDirectory): Promise<string[]> {
  const groups = await withDirectory(needs, directory, (client) =>
    readGroups(client, inForce(directory), false),
  )
  const uses = new Map<string, number>()
  for (const { name } of groups) uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + 1)
  return groups.map(({ name, dn }) => (uses.get(name.toLowerCase()) === 1 ? name : dn)).sort()
}
