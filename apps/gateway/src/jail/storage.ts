import type { Finding, Verdict } from '@postern/shared'
import type { Pool } from 'pg'
import { batched, isRefusedStatement } from '../database/batching.ts'
import { toJson } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { Message, Recipient } from '../database/generated/client.ts'
import { type DeliveryRow, ENQUEUE, ENQUEUE_CLAIMED } from '../delivery/deliveries.ts'

export type RecipientRow = Omit<Recipient, 'findings' | 'verdict' | 'binnedAt'> & {
  findings: Finding[]
  verdict: Verdict
}

export interface StoredMessage {
  message: Message
  compressed: Buffer
  trace: string
  facts: object
  recipients: RecipientRow[]
  /** All of one batch. */
  deliveries: DeliveryRow[]
  followUps?: { recipientId: string; name: string; messageId: string; patch: object[] | null }[]
  /** This node makes the first try itself, so the job starts out locked. */
  wantsClaim?: boolean
}

/** Resolves once the message is on disk: to the id of its job, if this node now holds that. */
export type MessageStore = (stored: StoredMessage) => Promise<string | undefined>

const GAP_MS = 4

/** The bytes come joined in one parameter, since an array of them would travel as hexadecimal text. */
const STORE = `
  WITH part AS (
      SELECT * FROM json_to_recordset($1::json) AS part (id uuid, start int, length int, trace text, facts text,
        "isJailed" bool, "hasFollowUps" bool, batch uuid, "wantsClaim" bool)),
    message AS (INSERT INTO messages SELECT * FROM json_populate_recordset(null::messages, $3)),
    content AS (
      INSERT INTO contents ("messageId", compressed, trace, facts)
      SELECT id, substring($2::bytea FROM start FOR length), trace, facts FROM part WHERE length > 0),
    search AS (INSERT INTO search_texts ("messageId") SELECT id FROM part WHERE "isJailed"),
    recipients AS (INSERT INTO recipients SELECT * FROM json_populate_recordset(null::recipients, $4)),
    deliveries AS (INSERT INTO deliveries SELECT * FROM json_populate_recordset(null::deliveries, $5)),
    due AS (INSERT INTO follow_ups SELECT * FROM json_populate_recordset(null::follow_ups, $6)),
    claims AS (SELECT batch FROM part WHERE "wantsClaim" AND batch IS NOT NULL),
    claimed AS (${ENQUEUE_CLAIMED})
  SELECT id, key AS "claimedBatch" FROM claimed
  UNION ALL
  SELECT ${ENQUEUE}, null FROM (SELECT batch, now() AS due FROM part) AS job
  WHERE batch IS NOT NULL AND batch::text NOT IN (SELECT key FROM claimed)
  UNION ALL
  -- Deliveries have priority 0, and so go first.
  SELECT (graphile_worker.add_job('follow-up', json_build_object('messageId', id), priority := 10)).id, null
  FROM part WHERE "hasFollowUps"`

function valuesOf(messages: readonly StoredMessage[]): unknown[] {
  const kept: Buffer[] = []
  let end = 1
  const parts = messages.map((stored) => {
    const { message, compressed, trace, facts, recipients, deliveries, followUps = [] } = stored
    const isJailed = recipients.some((recipient) => recipient.jailKind)
    const isReadAgain = isJailed || followUps.length > 0
    const length = isReadAgain || deliveries.length > 0 ? compressed.length : 0
    if (length > 0) kept.push(compressed)
    end += length
    return {
      id: message.id,
      start: end - length,
      length,
      trace,
      facts: JSON.stringify(isReadAgain ? facts : {}),
      isJailed,
      hasFollowUps: followUps.length > 0,
      batch: deliveries[0]?.batch,
      wantsClaim: stored.wantsClaim,
    }
  })
  return [
    toJson(parts),
    Buffer.concat(kept),
    toJson(messages.map(({ message }) => message)),
    toJson(messages.flatMap(({ recipients }) => recipients)),
    toJson(messages.flatMap(({ deliveries }) => deliveries)),
    toJson(messages.flatMap(({ followUps }) => followUps ?? [])),
  ]
}

/** One statement, and so one transaction, stores the messages that came together with all their verdicts, deliveries and jobs. */
export function createMessageStore(pool: Pool): MessageStore {
  async function store(messages: StoredMessage[]): Promise<(string | undefined)[]> {
    const { rows } = await pool.query<{ id: string; claimedBatch: string | null }>({
      name: 'store-messages',
      text: STORE,
      values: valuesOf(messages),
    })
    return messages.map(({ deliveries }) => rows.find((row) => row.claimedBatch === deliveries[0]?.batch)?.id)
  }
  return batched(store, {
    gapMs: GAP_MS,
    bytesOf: ({ compressed }) => compressed.length,
    mayBeOnesFault: isRefusedStatement,
  })
}

export async function storeMessageIn(tx: Transaction, stored: StoredMessage): Promise<void> {
  await tx.$executeRawUnsafe(STORE, ...valuesOf([stored]))
}
