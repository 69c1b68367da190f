import { promisify } from 'node:util'
import { deflate, inflate } from 'node:zlib'
import type { Finding } from '@postern/shared'
import type { Pool } from 'pg'
import type { Transaction } from '../database/database.ts'
import type { Message, Recipient } from '../database/generated/client.ts'
import { type DeliveryRow, ENQUEUE } from '../delivery/deliveries.ts'
import { NotFound } from '../errors.ts'

export type RecipientRow = Omit<Recipient, 'findings' | 'binnedAt'> & { findings: Finding[] }

export interface StoredMessage {
  message: Message
  compressed: Buffer
  trace: string
  facts: object
  recipients: RecipientRow[]
  /** All of one batch. */
  deliveries: DeliveryRow[]
  followUps?: { recipientId: string; name: string; messageId: string; patch: object[] | null }[]
}

/** Level 3 takes half the time of the default, and mail comes out a few per cent larger. */
export const compress = (raw: Buffer): Promise<Buffer> => promisify(deflate)(raw, { level: 3 })
export const decompress = (compressed: Uint8Array): Promise<Buffer> => promisify(inflate)(compressed)

export async function loadBytes(db: Transaction, messageId: string): Promise<{ raw: Buffer; trace: string }> {
  const content = await db.content.findUnique({
    where: { messageId },
    select: { compressed: true, trace: true },
  })
  if (!content) throw new NotFound('The message is no longer stored')
  return { raw: await decompress(content.compressed), trace: content.trace }
}

/** PostgreSQL takes neither a NUL nor half a surrogate pair. */
function toJson(value: unknown): string {
  const json = JSON.stringify(value)
  if (!/\\u(0000|d[89a-f])/.test(json)) return json
  return JSON.stringify(value, (_, each) =>
    typeof each === 'string' ? each.toWellFormed().replaceAll('\0', '\ufffd') : each,
  )
}

const INSERTS = `
  WITH message AS (INSERT INTO messages SELECT * FROM json_populate_record(null::messages, $1) RETURNING id),
    content AS (
      INSERT INTO contents ("messageId", compressed, trace, facts)
      SELECT id, $2, $3, $4 FROM message WHERE $2::bytea IS NOT NULL),
    search AS (INSERT INTO search_texts ("messageId") SELECT id FROM message WHERE $8),
    recipients AS (INSERT INTO recipients SELECT * FROM json_populate_recordset(null::recipients, $5)),
    deliveries AS (INSERT INTO deliveries SELECT * FROM json_populate_recordset(null::deliveries, $6))`
const QUEUE = `SELECT ${ENQUEUE} FROM (SELECT $7::uuid AS batch, now() AS due) AS job WHERE batch IS NOT NULL`
const STORE = `${INSERTS} ${QUEUE}`
/** Deliveries have priority 0, and so go first. */
const STORE_WITH_FOLLOW_UPS = `${INSERTS},
    due AS (INSERT INTO follow_ups SELECT * FROM json_populate_recordset(null::follow_ups, $9))
  ${QUEUE}
  UNION ALL
  SELECT (graphile_worker.add_job('follow-up', json_build_object('messageId', id), priority := 10)).id FROM message`

function valuesOf({
  message,
  compressed,
  trace,
  facts,
  recipients,
  deliveries,
  followUps = [],
}: StoredMessage): unknown[] {
  const isJailed = recipients.some((recipient) => recipient.jailKind)
  const isReadAgain = isJailed || followUps.length > 0
  const bytes = isReadAgain || deliveries.length > 0 ? compressed : null

  const factsText = JSON.stringify(isReadAgain ? facts : {})
  return [
    toJson(message),
    bytes,
    trace,
    factsText,
    toJson(recipients),
    toJson(deliveries),
    deliveries[0]?.batch ?? null,
    isJailed,
  ]
}

/** One statement, and so one transaction: the message, every verdict, the deliveries and their job. */
export async function storeMessage(pool: Pool, stored: StoredMessage): Promise<void> {
  const values = valuesOf(stored)
  await pool.query(
    stored.followUps?.length
      ? {
          name: 'store-with-follow-ups',
          text: STORE_WITH_FOLLOW_UPS,
          values: [...values, toJson(stored.followUps)],
        }
      : { name: 'store-message', text: STORE, values },
  )
}

export async function storeMessageIn(tx: Transaction, stored: StoredMessage): Promise<void> {
  await tx.$executeRawUnsafe(STORE, ...valuesOf(stored))
}

/** The condition under which nobody needs a row of `contents` any more. */
export const IS_UNNEEDED = `
  NOT EXISTS (SELECT FROM recipients WHERE "messageId" = contents."messageId" AND "jailKind" IS NOT NULL)
  AND NOT EXISTS (SELECT FROM deliveries WHERE "messageId" = contents."messageId" AND state IN ('waiting', 'failed'))
  AND NOT EXISTS (SELECT FROM follow_ups WHERE "messageId" = contents."messageId")`

export async function dropContentIfUnneeded(pool: Pool, messageId: string): Promise<void> {
  await pool.query({
    name: 'drop-content',
    text: `DELETE FROM contents WHERE "messageId" = $1 AND ${IS_UNNEEDED}`,
    values: [messageId],
  })
}
