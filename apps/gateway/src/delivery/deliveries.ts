import type { Splice } from '@postern/analyzers'
import { v7 as newId } from 'uuid'
import type { Transaction } from '../database/database.ts'
import type { Delivery } from '../database/generated/client.ts'

export type DeliveryKind = 'inbound' | 'release' | 'forward' | 'outgoing' | 'notice' | 'bounce' | 'reply'
/** `server` is the tenant's outgoing route, and `direct` the recipient's MX. */
export const VIAS = ['server', 'direct', 'server-then-direct', 'direct-then-server'] as const
export type Via = (typeof VIAS)[number]
export type DeliveryRow = Omit<Delivery, 'patch' | 'kind' | 'tries'> & { patch: Splice[]; kind: DeliveryKind }

/**
 * Schedules the job for the columns `batch` and `due`. Its attempts are spent only by crashes and
 * database faults, which must never end a delivery; the mail server's answers are counted in `deliveries`.
 */
export const ENQUEUE = `(graphile_worker.add_job('deliver', json_build_object('batch', batch),
  job_key := batch::text, run_at := due, max_attempts := 32000)).id`

/** The same jobs for each `batch` of the table `claims`, but as if a worker had just taken them. */
export const ENQUEUE_CLAIMED = `
  INSERT INTO graphile_worker._private_jobs (task_id, payload, key, max_attempts, attempts, locked_at, locked_by)
  SELECT tasks.id, json_build_object('batch', batch), batch::text, 32000, 1, now(), 'courier'
  FROM claims, graphile_worker._private_tasks AS tasks WHERE identifier = 'deliver'
  RETURNING id, key`

export function newDelivery(
  fields: Pick<
    DeliveryRow,
    'batch' | 'messageId' | 'recipientId' | 'tenantId' | 'kind' | 'to' | 'marks' | 'patch'
  > & { via?: Via | undefined },
): DeliveryRow {
  const now = new Date()
  return {
    ...fields,
    id: newId(),
    via: fields.via ?? null,
    state: 'waiting',
    attempts: 0,
    queuedAt: now,
    nextAttemptAt: now,
    lastAttemptAt: null,
    lastReply: '',
    isUnreported: false,
  }
}

/** Due at once by the database's clock, which the queue goes by. */
export async function enqueue(tx: Transaction, batches: readonly string[]): Promise<void> {
  await tx.$executeRawUnsafe(
    `SELECT ${ENQUEUE} FROM (SELECT unnest($1::uuid[]) AS batch, now() AS due) AS job`,
    batches,
  )
}
