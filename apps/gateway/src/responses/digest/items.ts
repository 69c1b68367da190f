import { AccountType, type DigestItem, MOST_IDS, rightsOf } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import type { Account, Prisma } from '../../database/generated/client.ts'
import { WITH_MESSAGE } from '../../jail/entries.ts'
import { reachOf, type Viewer } from '../../jail/scope.ts'

/** Held, and nobody has dealt with it. */
export const UNDECIDED = { jailKind: 'spam', releasedAt: null, binnedAt: null, markedAs: null } as const

/** A link in a mailbox is weaker proof than a login, so it never carries a master's rights. */
export function readerOf(account: Account): Viewer {
  const type = rightsOf(account.type).runTenant ? AccountType.user : account.type
  return { kind: 'account', account: { ...account, type, isOperator: false } }
}

/** The entries of a digest, or with null those that wait for one, as far as the account may still reach them. */
export function inDigest(account: Account, digestId: string | null): Prisma.RecipientWhereInput {
  return {
    AND: [
      reachOf(readerOf(account), 'tenant'),
      { digestItems: { some: { accountId: account.id, digestId } } },
    ],
  }
}

/** The most likely good first. */
export async function listItems(
  db: Transaction,
  account: Account,
  where: Prisma.RecipientWhereInput,
  take = MOST_IDS,
): Promise<{ items: DigestItem[]; total: number }> {
  const entries = await db.recipient.findMany({
    where,
    include: WITH_MESSAGE,
    orderBy: [{ needsMaster: 'asc' }, { score: 'asc' }, { id: 'desc' }],
    take,
  })
  const items = entries.map(
    ({ id, message, score, isDangerous, ...entry }): DigestItem => ({
      id,
      from: message.from || message.sender,
      fromName: message.fromName,
      subject: message.subject,
      sharedBy: entry.accountId === account.id ? null : (entry.account?.address ?? null),
      receivedAt: entry.receivedAt.toISOString(),
      score,
      state: entry.releasedAt ? 'released' : entry.needsMaster ? 'needs-master' : 'held',
      isDangerous,
    }),
  )
  return { items, total: items.length < take ? items.length : await db.recipient.count({ where }) }
}
