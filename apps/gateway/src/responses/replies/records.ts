import {
  type ChallengeState,
  type Page,
  type PageQuery,
  REPLY_TITLES,
  type ReplyNote,
  type ReplyRecord,
  toPage,
} from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import { idCursor } from '../../database/filters.ts'
import type { Prisma, Recipient, SenderReply } from '../../database/generated/client.ts'
import type { Scope } from '../../settings/layers.ts'
import { DAYS_FOR_BOUNCES } from './return-address.ts'

/** The kind of a record that notes the Bouncer's 550. No mail was written, so it counts towards no limit. */
export const REFUSAL = 'refusal'
const TITLES: Record<string, string> = { ...REPLY_TITLES, [REFUSAL]: REPLY_TITLES.bouncer }
const LONGEST_PAUSE_DAYS = 365

/** What a jail entry loads of its replies. */
export const WITH_CHALLENGE = {
  orderBy: { id: 'asc' },
  include: {
    challenge: { select: { passedAt: true, _count: { select: { replies: { where: { isSent: true } } } } } },
  },
} as const

export function toReplyNote({ id, at, kind, to, isSent, note, bouncedAt }: SenderReply): ReplyNote {
  return {
    id,
    at: at.toISOString(),
    title: TITLES[kind] ?? kind,
    to,
    isSent: isSent || kind === REFUSAL,
    note,
    bouncedAt: bouncedAt?.toISOString() ?? null,
  }
}

export function challengeStateOf(
  entry: Recipient & { replies: Prisma.SenderReplyGetPayload<typeof WITH_CHALLENGE>[] },
): ChallengeState | null {
  const challenge = entry.replies.findLast((reply) => reply.challenge?._count.replies)?.challenge
  if (!challenge) return null
  if (challenge.passedAt)
    return entry.releasedAt && entry.releasedAt >= challenge.passedAt ? 'passed' : 'expired'
  return entry.releasedAt || entry.binnedAt || entry.markedAs === 'spam' ? 'expired' : 'sent'
}

export async function listReplies(
  db: Transaction,
  { tenantId, accountId }: Scope,
  { limit, cursor }: PageQuery,
): Promise<Page<ReplyRecord>> {
  const rows = await db.senderReply.findMany({
    where: { tenantId, accountId, id: { lt: idCursor(cursor) } },
    include: { account: { select: { address: true } } },
    orderBy: { id: 'desc' },
    take: limit + 1,
  })
  const records = rows.map((row) => ({ ...toReplyNote(row), account: row.account.address }))
  return toPage(records, limit, ({ id }) => id)
}

/** A record goes with its message's tracking, unless a bounce or the Auto Responder may still need it. */
export async function forgetOldReplies(db: Transaction): Promise<void> {
  const before = (days: number): { lt: Date } => ({ lt: new Date(Date.now() - days * 86_400_000) })
  await db.senderReply.deleteMany({
    where: {
      recipientId: null,
      OR: [
        { isSent: false },
        { at: before(DAYS_FOR_BOUNCES), kind: { not: 'autoresponder' } },
        { at: before(LONGEST_PAUSE_DAYS) },
      ],
    },
  })
  await db.challenge.deleteMany({ where: { replies: { none: {} } } })
}
