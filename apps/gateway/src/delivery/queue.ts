import { type Page, type QueueItem, type QueueQuery, toPage } from '@postern/shared'
import { validate as isUuid, v7 as newId } from 'uuid'
import type { Database, Transaction } from '../database/database.ts'
import { containing, idCursor } from '../database/filters.ts'
import type { Delivery } from '../database/generated/client.ts'
import { NotFound } from '../errors.ts'
import { dropContentIfUnneeded } from '../jail/contents.ts'
import { enqueue } from './deliveries.ts'

const UNDELIVERED = { in: ['waiting', 'failed'] }

/** Waiting and failed deliveries, oldest first: of one tenant, or of all. */
export async function listQueue(
  db: Transaction,
  tenantId: string | undefined,
  query: Omit<QueueQuery, 'scope'>,
): Promise<Page<QueueItem>> {
  const like = containing(query.search)
  const matches = [
    { to: like },
    { lastReply: like },
    { message: { OR: [{ sender: like }, { subject: like }] } },
  ]
  const deliveries = await db.delivery.findMany({
    where: {
      tenantId,
      state: query.state ?? UNDELIVERED,
      id: { gt: idCursor(query.cursor) },
      ...(query.search && { OR: matches }),
    },
    take: query.limit + 1,
    include: { message: { select: { sender: true, subject: true } } },
    omit: { patch: true, tries: true },
    orderBy: { id: 'asc' },
  })
  const items = deliveries.map(
    ({ id, messageId, kind, message, to, state, attempts, queuedAt, nextAttemptAt, lastReply }) => ({
      id,
      messageId,
      kind,
      from: message.sender,
      to,
      subject: message.subject,
      state,
      attempts,
      queuedAt: queuedAt.toISOString(),
      nextAttemptAt: nextAttemptAt?.toISOString() ?? null,
      lastReply,
    }),
  )
  return toPage(items, query.limit, (last) => last.id)
}

/**
 * Makes every waiting delivery due now, and returns how many there are. A job that is running is left alone.
 * It has no join: a backlog outgrows the planner's figures, and a join then compares every pair of rows.
 */
export function flushQueue(database: Database, tenantId?: string, id?: string): Promise<number> {
  return database.transaction(async (tx) => {
    const due = await tx.$queryRaw<{ id: string; batch: string }[]>`
      SELECT id, batch FROM deliveries WHERE state = 'waiting'
        AND (${tenantId}::uuid IS NULL OR "tenantId" = ${tenantId}::uuid) AND (${id}::uuid IS NULL OR id = ${id}::uuid)
      FOR UPDATE SKIP LOCKED`
    const [ids, batches] = [due.map((each) => each.id), due.map((each) => each.batch)]
    await tx.$executeRaw`UPDATE deliveries SET "nextAttemptAt" = now() WHERE id = ANY(${ids}::uuid[])`
    await tx.$executeRaw`
      UPDATE graphile_worker._private_jobs SET run_at = now() WHERE locked_at IS NULL AND key = ANY(${batches}::text[])`
    await tx.$executeRaw`SELECT pg_notify('jobs:insert', '{"count":100}')`
    return due.length
  })
}

/** Gives failed deliveries a fresh start: one, or without an id all. */
export function retryFailed(database: Database, tenantId: string | undefined, id?: string): Promise<number> {
  return database.transaction(async (tx) => {
    const failed =
      id === undefined || isUuid(id)
        ? await tx.delivery.findMany({ where: { id, tenantId, state: 'failed' }, select: { id: true } })
        : []
    if (id !== undefined && failed.length === 0) throw new NotFound(`There is no failed delivery ${id}`)
    for (const delivery of failed) {
      const data = {
        batch: newId(),
        state: 'waiting',
        attempts: 0,
        queuedAt: new Date(),
        nextAttemptAt: new Date(),
        isUnreported: false,
      }
      await tx.delivery.updateMany({ where: { id: delivery.id, state: 'failed' }, data })
      await enqueue(tx, [data.batch])
    }
    return failed.length
  })
}

/** Tries one delivery now, whether it waits or has failed. */
export async function retryDelivery(
  database: Database,
  tenantId: string | undefined,
  id: string,
): Promise<void> {
  if (!isUuid(id) || (await flushQueue(database, tenantId, id)) === 0)
    await retryFailed(database, tenantId, id)
}

/** Gives a delivery up for good. Nothing but a person's command does that. */
export async function dropDelivery(
  { prisma, pool }: Database,
  tenantId: string | undefined,
  id: string,
): Promise<Delivery> {
  const data = { state: 'dropped', nextAttemptAt: null, isUnreported: false }
  const [dropped] = isUuid(id)
    ? await prisma.delivery.updateManyAndReturn({ where: { id, tenantId, state: UNDELIVERED }, data })
    : []
  if (!dropped) throw new NotFound(`There is no waiting or failed delivery ${id}`)
  await dropContentIfUnneeded(pool, dropped.messageId)
  return dropped
}
