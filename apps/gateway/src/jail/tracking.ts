import { findingSchema, type Page, type TrackingQuery, type TrackingRecord, toPage } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { containing, idCursor } from '../database/filters.ts'
import type { Refusal } from '../database/generated/client.ts'
import {
  deliveryStatus,
  deliverySteps,
  recipientStatus,
  recipientSteps,
  step,
  type TrackedDelivery,
} from './tracking-steps.ts'

export type RefusalRecord = Omit<Refusal, 'id' | 'at'>

export interface TrackingReach {
  /** Without one, every tenant. */
  tenantId: string | undefined
  /** Also what was refused before it was known whose it was: at MAIL, or for a foreign domain. */
  withUnowned: boolean
}

type Query = Omit<TrackingQuery, 'scope'>
type Source = (db: Transaction, reach: TrackingReach, query: Query) => Promise<TrackingRecord[]>

export async function recordRefusals(db: Transaction, refusals: RefusalRecord[]): Promise<void> {
  const data = refusals.map((refusal) => ({
    ...refusal,
    sender: cleanLine(refusal.sender),
    address: cleanLine(refusal.address),
    reply: cleanLine(refusal.reply),
  }))
  await db.refusal.createMany({ data })
}

const newest = ({ limit }: Query): { orderBy: { id: 'desc' }; take: number } => ({
  orderBy: { id: 'desc' },
  take: limit + 1,
})
const during = ({ since, until }: Query): { gte: string | undefined; lt: string | undefined } => ({
  gte: since,
  lt: until,
})

function summaryOf({
  kind,
  to,
  state,
  attempts,
  lastReply,
}: TrackedDelivery): TrackingRecord['deliveries'][number] {
  return { kind, to, state, attempts, reply: lastReply }
}

const accepted: Source = async (db, { tenantId }, query) => {
  const { search, cursor, outcome } = query
  const like = containing(search)
  const matches = isUuid(search)
    ? [{ id: search }, { messageId: search }]
    : [
        { address: like },
        { deliverTo: like },
        { message: { OR: [{ sender: like }, { from: like }, { subject: like }, { client: like }] } },
      ]
  const entries = await db.recipient.findMany({
    where: {
      tenantId,
      id: { lt: cursor },
      action: outcome,
      receivedAt: during(query),
      ...(search && { OR: matches }),
    },
    include: {
      message: true,
      replies: { orderBy: { id: 'asc' } },
      deliveries: { omit: { patch: true }, orderBy: { id: 'asc' } },
    },
    ...newest(query),
  })
  return entries.map(({ message, deliveries, ...entry }) => ({
    id: entry.id,
    messageId: message.id,
    at: entry.receivedAt.toISOString(),
    client: message.client,
    from: message.sender,
    to: entry.address,
    subject: message.subject,
    outcome: entry.action,
    score: entry.score,
    reason: entry.reason,
    findings: findingSchema.array().parse(entry.findings),
    isInJail: entry.jailKind !== null,
    deliveries: deliveries.map(summaryOf),
    steps: recipientSteps(entry, message, deliveries),
    status: recipientStatus(entry, deliveries),
  }))
}

const UNJUDGED = { score: null, findings: [], isInJail: false }

const refused: Source = async (db, { tenantId, withUnowned }, query) => {
  if (query.outcome && query.outcome !== 'refused') return []
  const like = containing(query.search)
  const whose = tenantId && withUnowned ? { OR: [{ tenantId }, { tenantId: null }] } : { tenantId }
  const matches = isUuid(query.search)
    ? [{ id: query.search }]
    : [{ address: like }, { sender: like }, { client: like }]
  const refusals = await db.refusal.findMany({
    where: { AND: [whose, { OR: matches }], id: { lt: query.cursor }, at: during(query) },
    ...newest(query),
  })
  return refusals.map(({ id, at, client, sender, address, reply }) => {
    const status: TrackingRecord['status'] = reply.startsWith('4')
      ? { title: 'Told to try later', tone: 'waiting' }
      : { title: 'Refused', tone: 'bad' }
    return {
      ...UNJUDGED,
      id,
      messageId: null,
      at: at.toISOString(),
      client,
      from: sender,
      to: address,
      subject: '',
      outcome: 'refused',
      reason: reply,
      deliveries: [],
      steps: [
        step(at, 'Offered', `From ${client}. Envelope sender <${sender}>.`),
        step(at, status.title, reply, status.tone),
      ],
      status,
    }
  })
}

/** Invitations, notices and bounces. */
const written: Source = async (db, { tenantId }, query) => {
  const { search, cursor, outcome } = query
  if (outcome && outcome !== 'written') return []
  const like = containing(search)
  const matches = isUuid(search)
    ? [{ id: search }, { messageId: search }]
    : [{ to: like }, { message: { OR: [{ from: like }, { subject: like }] } }]
  const deliveries = await db.delivery.findMany({
    where: {
      tenantId,
      recipientId: null,
      id: { lt: cursor },
      message: { receivedAt: during(query) },
      OR: matches,
    },
    include: { message: true },
    omit: { patch: true },
    ...newest(query),
  })
  return deliveries.map(({ message, ...delivery }) => ({
    ...UNJUDGED,
    id: delivery.id,
    messageId: message.id,
    at: message.receivedAt.toISOString(),
    client: '',
    from: message.from,
    to: delivery.to,
    subject: message.subject,
    outcome: 'written',
    reason: 'Postern wrote it.',
    deliveries: [summaryOf(delivery)],
    steps: [step(message.receivedAt, 'Written by Postern'), ...deliverySteps(delivery)],
    status: deliveryStatus(delivery),
  }))
}

/** What happened to mail whose id is `search`, or whose addresses, subject or client contain it. Newest first. */
export async function track(
  db: Transaction,
  reach: TrackingReach,
  query: Query,
): Promise<Page<TrackingRecord>> {
  idCursor(query.cursor)
  const found: TrackingRecord[] = []
  // One after another: a search reads every record, and the mail needs the pool's other connections.
  for (const source of [accepted, refused, written]) found.push(...(await source(db, reach, query)))
  return toPage(
    found.sort((a, b) => (a.id < b.id ? 1 : -1)),
    query.limit,
    (last) => last.id,
  )
}
