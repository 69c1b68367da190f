import { promisify } from 'node:util'
import { deflate, inflate } from 'node:zlib'
import type { Pool } from 'pg'
import type { Transaction } from '../database/database.ts'
import type { Message, Recipient } from '../database/generated/client.ts'
import { type DeliveryRow, ENQUEUE } from '../delivery/deliveries.ts'
import { NotFound } from '../errors.ts'

export type RecipientRow = Omit<Recipient, 'findings' | 'binnedAt'> & { findings: object[] }

export interface StoredMessage {
  message: Message
  compressed: Buffer
  trace: string
  facts: object
  recipients: RecipientRow[]
  /** All of one batch. */
  deliveries: DeliveryRow[]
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

const STORE = `
  WITH message AS (INSERT INTO messages SELECT * FROM json_populate_record(null::messages, $1) RETURNING id),
    content AS (
      INSERT INTO contents ("messageId", compressed, trace, facts)
      SELECT id, $2, $3, $4 FROM message WHERE $2::bytea IS NOT NULL),
    search AS (INSERT INTO search_texts ("messageId") SELECT id FROM message WHERE $8),
    recipients AS (INSERT INTO recipients SELECT * FROM json_populate_recordset(null::recipients, $5)),
    deliveries AS (INSERT INTO deliveries SELECT * FROM json_populate_recordset(null::deliveries, $6))
  SELECT ${ENQUEUE} FROM (SELECT $7::uuid AS batch, now() AS due) AS job WHERE batch IS NOT NULL`

function valuesOf({ message, compressed, trace, facts, recipients, deliveries }: StoredMessage): unknown[] {
  const isJailed = recipients.some((recipient) => recipient.jailKind)
  const bytes = isJailed || deliveries.length > 0 ? compressed : null

  const factsText = JSON.stringify(isJailed ? facts : {})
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
  await pool.query({ name: 'store-message', text: STORE, values: valuesOf(stored) })
}

export async function storeMessageIn(tx: Transaction, stored: StoredMessage): Promise<void> {
  await tx.$executeRawUnsafe(STORE, ...valuesOf(stored))
}

/** The condition under which nobody needs a row of `contents` any more. */
export const IS_UNNEEDED = `
  NOT EXISTS (SELECT FROM recipients WHERE "messageId" = contents."messageId" AND "jailKind" IS NOT NULL)
  AND NOT EXISTS (SELECT FROM deliveries WHERE "messageId" = contents."messageId" AND state IN ('waiting', 'failed'))`

export async function dropContentIfUnneeded(pool: Pool, messageId: string): Promise<void> {
  await pool.query({
    name: 'drop-content',
    text: `DELETE FROM contents WHERE "messageId" = $1 AND ${IS_UNNEEDED}`,
    values: [messageId],
  })
}
