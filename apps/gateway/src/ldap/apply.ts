import { AccountType } from '@postern/shared'
import { createAccounts, requireRoom } from '../accounts/new-accounts.ts'
import type { Transaction } from '../database/database.ts'
import { membership, type Snapshot } from './groups.ts'
import type { KnownAccount, Step } from './plan.ts'
import type { StoredDirectory } from './store.ts'

export function loadAccounts(tx: Transaction, tenantId: string): Promise<KnownAccount[]> {
  return tx.$queryRaw`
    SELECT id, address, type, "isOperator", ARRAY(SELECT address FROM aliases WHERE "accountId" = accounts.id) AS aliases,
      (SELECT to_json(entry) FROM directory_entries entry WHERE "accountId" = accounts.id) AS entry
    FROM accounts WHERE "tenantId" = ${tenantId}::uuid ORDER BY id`
}

/** Returns each entry's account id, by its key. */
export async function applySteps(
  tx: Transaction,
  { id: directoryId, tenantId }: StoredDirectory,
  steps: Step[],
): Promise<Map<string, string>> {
  await tx.$executeRaw`DELETE FROM aliases WHERE address = ANY(${steps.flatMap((step) => step.removedAliases)}::text[])`
  const changed = steps.flatMap(({ account, wish: { address, type } }) =>
    account && (account.address !== address || account.type !== type)
      ? { id: account.id, address, type, before: account.type }
      : [],
  )
  const gain = changed.reduce(
    (sum, { type, before }) =>
      sum + Number(before === AccountType.inactive) - Number(type === AccountType.inactive),
    0,
  )
  await requireRoom(tx, tenantId, gain)
  await tx.$executeRaw`UPDATE accounts SET address = new.address, type = new.type
    FROM json_to_recordset(${JSON.stringify(changed)}::json) AS new (id uuid, address text, type int) WHERE accounts.id = new.id`
  const missing = steps
    .filter((step) => !step.account)
    .map(({ wish: { address, type } }) => ({ address, type }))
  const created = new Map(
    (await createAccounts(tx, tenantId, missing)).map(({ address, id }) => [address, id]),
  )
  const idOf = ({ account, wish }: Step): string => account?.id ?? created.get(wish.address) ?? ''
  await tx.alias.createMany({
    data: steps.flatMap((step) => step.addedAliases.map((address) => ({ address, accountId: idOf(step) }))),
  })

  const stale = steps.filter(
    ({ account, wish }) =>
      account?.entry?.key !== wish.key || account.entry.aliases.join() !== wish.aliases.join(),
  )
  await tx.$executeRaw`DELETE FROM directory_entries WHERE "accountId" = ANY(${stale.map(idOf)}::uuid[])`
  await tx.directoryEntry.createMany({
    data: stale.map((step) => ({
      accountId: idOf(step),
      directoryId,
      key: step.wish.key,
      aliases: step.wish.aliases,
    })),
  })
  return new Map(steps.map((step) => [step.wish.key, idOf(step)]))
}

/** Gives each jail that is shared with a group to this directory's members of it, and to no others. */
export async function shareWithMembers(
  tx: Transaction,
  directory: StoredDirectory,
  snapshot: Snapshot,
  ids: Map<string, string>,
  warn: (warning: string) => void,
): Promise<void> {
  const membersOf = membership(snapshot)
  await tx.jailShare.deleteMany({
    where: { group: { not: '' }, delegate: { directoryEntry: { directoryId: directory.id } } },
  })
  const shares = await tx.jailShare.findMany({
    where: { delegateId: null, account: { tenantId: directory.tenantId } },
  })
  for (const { accountId, group } of shares) {
    let members: ReturnType<typeof membersOf>
    try {
      members = membersOf(group)
    } catch {
      // Two groups of that name: better nobody than the wrong people.
    }
    if (!members) warn(`A jail is shared with "${group}", but no one group has that name here.`)
    const delegates = [...(members ?? [])].flatMap((user) => ids.get(user.key) ?? [])
    await tx.jailShare.createMany({
      data: delegates.map((delegateId) => ({ accountId, group, delegateId })),
      skipDuplicates: true,
    })
  }
}
