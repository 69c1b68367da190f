import { validate as isUuid } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { Refusal } from '../database/generated/client.ts'
import { reachOf, type Viewer } from './scope.ts'

export type RefusalRecord = Omit<Refusal, 'id' | 'at'>

export interface TrackingRecord {
  id: string
  messageId: string | null
  at: string
  client: string
  from: string
  to: string
  subject: string
  /** An action, or `refused`. */
  outcome: string
  score: number | null
  reason: string
  deliveries: { kind: string; to: string; state: string; attempts: number; reply: string }[]
}

export async function recordRefusals(db: Transaction, refusals: RefusalRecord[]): Promise<void> {
  const data = refusals.map((refusal) => ({
    ...refusal,
    sender: cleanLine(refusal.sender),
    address: cleanLine(refusal.address),
    reply: cleanLine(refusal.reply),
  }))
  await db.refusal.createMany({ data })
}

/** What happened to mail whose id is `search`, or whose sender or recipient contains it. Newest first. */
export async function track(
  db: Transaction,
  viewer: Viewer & { kind: 'operator' },
  search: string,
  limit: number,
): Promise<TrackingRecord[]> {
  // Prisma passes LIKE's wildcards through.
  const like = { contains: search.replace(/[\\%_]/g, '\\$&'), mode: 'insensitive' } as const
  const matches = isUuid(search)
    ? [{ id: search }, { messageId: search }]
    : [{ address: like }, { message: { OR: [{ sender: like }, { from: like }] } }]
  const newest = { orderBy: { id: 'desc' }, take: limit } as const
  const accepted = await db.recipient.findMany({
    where: { AND: [reachOf(viewer, 'tenant'), { OR: matches }] },
    include: { message: true, deliveries: true },
    ...newest,
  })
  const refused = await db.refusal.findMany({
    where: { tenantId: viewer.tenantId, OR: [{ address: like }, { sender: like }] },
    ...newest,
  })
  const records: TrackingRecord[] = [
    ...accepted.map(({ id, messageId, receivedAt, message, address, action, score, reason, deliveries }) => ({
      id,
      messageId,
      at: receivedAt.toISOString(),
      client: message.client,
      from: message.sender,
      to: address,
      subject: message.subject,
      outcome: action,
      score,
      reason,
      deliveries: deliveries.map(({ kind, to, state, attempts, lastReply }) => ({
        kind,
        to,
        state,
        attempts,
        reply: lastReply,
      })),
    })),
    ...refused.map(({ id, at, client, sender, address, reply }) => ({
      id,
      messageId: null,
      at: at.toISOString(),
      client,
      from: sender,
      to: address,
      subject: '',
      outcome: 'refused',
      score: null,
      reason: reply,
      deliveries: [],
    })),
  ]
  return records.sort((a, b) => b.at.localeCompare(a.at)).slice(0, limit)
}
