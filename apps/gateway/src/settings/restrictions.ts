import type { Section } from '@postern/analyzers'
import { AccountType, type LockChanges, type Locks, locksSchema, type UserLocks } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import type { Catalogue } from './catalogue.ts'
import { ownerOf, storeSetting } from './editing.ts'
import type { Scope } from './layers.ts'
import { LOCKS_KEY } from './locks.ts'

/** The sections in which a user can change something. */
export function lockableSections({ sections, settings, lists }: Catalogue): Section[] {
  const open = [...settings.values(), ...lists.values()].filter(({ layer }) => layer === 'user')
  return sections.filter((section) => open.some((each) => each.section === section))
}

export function findLockable(catalogue: Catalogue, id: string): Section {
  const sections = lockableSections(catalogue)
  const found = sections.find((section) => section.id === id.toLowerCase())
  if (!found)
    throw new InputError(
      `"${id}" cannot be locked. These can: ${sections.map((each) => each.id).join(', ')}.`,
    )
  return found
}

/** What one layer says itself: a tenant's default, or a user's exceptions. */
export async function loadLocks(db: Transaction, scope: Scope): Promise<Locks> {
  const row = await db.setting.findUnique({
    where: { layer_key: { layer: ownerOf(scope).layer, key: LOCKS_KEY } },
  })
  return locksSchema.parse(row?.value ?? {})
}

/** The users with exceptions, by address. */
export async function listUserLocks(
  db: Transaction,
  tenantId: string,
  page?: { after: string; take: number },
): Promise<UserLocks[]> {
  const accounts = await db.account.findMany({
    where: {
      tenantId,
      type: { not: AccountType.master },
      settings: { some: { key: LOCKS_KEY } },
      address: { gt: page?.after },
    },
    select: { address: true, settings: { where: { key: LOCKS_KEY } } },
    orderBy: { address: 'asc' },
    take: page?.take,
  })
  return accounts.map(({ address, settings }) => ({
    address,
    locks: locksSchema.parse(settings[0]?.value ?? {}),
  }))
}

export async function storeLocks(tx: Transaction, scope: Scope, changes: LockChanges): Promise<void> {
  const { layer } = ownerOf(scope)
  // Two masters who each flip a switch must not undo each other.
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`locks ${scope.tenantId}`}, 0))`
  const locks: Locks = {}
  for (const [id, isLocked] of Object.entries({ ...(await loadLocks(tx, scope)), ...changes })) {
    // The default has no lock above it to lift.
    if (isLocked || (isLocked === false && scope.accountId)) locks[id] = isLocked
  }
  if (Object.keys(locks).length > 0) await storeSetting(tx, scope, LOCKS_KEY, locks)
  else await tx.setting.deleteMany({ where: { layer, key: LOCKS_KEY } })
}

export async function changeLocks(
  { database, catalogue, changes }: Pick<Services, 'database' | 'catalogue' | 'changes'>,
  scope: Scope,
  wanted: LockChanges,
): Promise<void> {
  const checked = Object.entries(wanted).map(([id, isLocked]) => [findLockable(catalogue, id).id, isLocked])
  const account =
    scope.accountId && (await database.prisma.account.findUnique({ where: { id: scope.accountId } }))
  if (account && account.type === AccountType.master)
    throw new InputError(`${account.address} is a master, and restrictions never apply to masters`)
  await database.transaction((tx) => storeLocks(tx, scope, Object.fromEntries(checked)))
  changes.emit('change', ownerOf(scope).layer)
}

export function describeLocks(locks: LockChanges): string {
  const wordFor = (isLocked: boolean | null): string =>
    isLocked === null ? 'default' : isLocked ? 'locked' : 'open'
  return Object.entries(locks)
    .map(([id, isLocked]) => `${id} ${wordFor(isLocked)}`)
    .join(', ')
}
