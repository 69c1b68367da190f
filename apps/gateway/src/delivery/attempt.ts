import { setTimeout as sleep } from 'node:timers/promises'
import { applyPatch, fileUnder } from '@postern/analyzers'
import type { Logger } from 'pino'
import { cleanLine } from '../database/clean-text.ts'
import type { Database } from '../database/database.ts'
import { messageOf } from '../errors.ts'
import { decompress, dropContentIfUnneeded } from '../jail/storage.ts'
import type { Activity } from '../monitoring/activity.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { deliverySection } from '../settings/sections.ts'
import { readHostname } from '../smtp/policy.ts'
import type { Connections } from './connections.ts'
import { type DeliveryRow, ENQUEUE } from './deliveries.ts'
import { type Hop, type Router, Undeliverable } from './router.ts'
import { type Answer, send } from './send.ts'

export interface AttemptNeeds {
  database: Database
  layers: LayerStore
  router: Router
  connections: Connections
  log: Logger
  activity: Activity
}

const FIRST_WAIT_SECONDS = 5
const LONGEST_WAIT_SECONDS = 1800
const RECORD_TRIES = 60
/** For tracking: the first try, and the latest ones. */
const KEPT_TRIES = 20

const WAITING = `SELECT * FROM deliveries WHERE batch = $1 AND state = 'waiting'`
const CONTENT = `SELECT sender, compressed, trace FROM messages JOIN contents ON "messageId" = id WHERE id = $1`

/** Notes the answers, and schedules the retry and the report of failures, in one transaction. */
const RECORD = `
  WITH noted AS (
    UPDATE deliveries SET state = answer.state, "lastReply" = answer.reply, attempts = attempts + 1, "lastAttemptAt" = now(),
      "nextAttemptAt" = CASE WHEN answer.state = 'waiting' THEN now() + make_interval(secs => $2) END,
      "isUnreported" = answer.state = 'failed' AND kind NOT IN ('notice', 'bounce', 'reply'),
      patch = CASE WHEN answer.state = 'sent' THEN '[]' ELSE patch END,
      tries = CASE WHEN jsonb_array_length(tries) >= ${KEPT_TRIES} THEN tries - 1 ELSE coalesce(tries, '[]') END
        || jsonb_build_object('at', now(), 'host', answer.host, 'state', answer.state, 'reply', answer.reply)
    FROM json_to_recordset($1) AS answer(id uuid, state text, reply text, host text)
    WHERE deliveries.id = answer.id AND deliveries.state = 'waiting'
    RETURNING batch, "tenantId", "nextAttemptAt", "isUnreported")
  SELECT ${ENQUEUE} FROM (SELECT batch, min("nextAttemptAt") AS due FROM noted GROUP BY batch) AS job WHERE due IS NOT NULL
  UNION ALL
  SELECT (graphile_worker.add_job('report-failures', json_build_object('tenantId', "tenantId"), job_key := 'report ' || "tenantId",
    run_at := now() + interval '2 seconds', job_key_mode := 'preserve_run_at')).id
  FROM (SELECT DISTINCT "tenantId" FROM noted WHERE "isUnreported") AS failed`

/** Waits out a short absence of the database: forgetting that a message was sent would send it again. */
async function record({ pool }: Database, answers: object[], waitSeconds: number): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      await pool.query({
        name: 'record-answers',
        text: RECORD,
        values: [JSON.stringify(answers), waitSeconds],
      })
      return
    } catch (error) {
      if (tries === RECORD_TRIES) throw error
      await sleep(1000)
    }
  }
}

async function expireIfOld(layers: LayerStore, delivery: DeliveryRow, answer: Answer): Promise<Answer> {
  if (answer.state !== 'waiting') return answer
  const { retryHours } = await layers.read(deliverySection, { tenantId: delivery.tenantId })
  if (Date.now() - delivery.queuedAt.getTime() < retryHours * 3_600_000) return answer
  return { state: 'failed', reply: `Gave up after ${retryHours} hours. Last answer: ${answer.reply}` }
}

/** One try at a batch. Recipients who get the same bytes by the same route share an SMTP transaction. */
export async function attemptBatch(
  { database, layers, router, connections, log, activity }: AttemptNeeds,
  batch: string,
): Promise<void> {
  const { rows: deliveries } = await database.pool.query<DeliveryRow>({
    name: 'waiting',
    text: WAITING,
    values: [batch],
  })
  const messageId = deliveries[0]?.messageId
  if (!messageId) return
  const { rows } = await database.pool.query<{ sender: string; compressed: Buffer; trace: string }>({
    name: 'content',
    text: CONTENT,
    values: [messageId],
  })
  const content = rows[0]
  if (!content) throw new Error(`The bytes of message ${messageId} are missing`)
  const raw = await decompress(content.compressed)
  const hostname = await readHostname(layers)

  const answers = new Map<DeliveryRow, Answer>()
  const groups = new Map<string, (readonly [DeliveryRow, Hop[]])[]>()
  for (const delivery of deliveries) {
    try {
      const hops = await router(delivery)
      fileUnder(groups, JSON.stringify([delivery.tenantId, hops, delivery.marks, delivery.patch]), [
        delivery,
        hops,
      ] as const)
    } catch (error) {
      answers.set(delivery, {
        state: error instanceof Undeliverable ? 'failed' : 'waiting',
        reply: messageOf(error),
      })
    }
  }
  for (const group of groups.values()) {
    const [first, hops] = group[0] ?? []
    if (!first || !hops) continue
    const headers = Buffer.from(`${content.trace}X-Postern-Id: ${messageId}\r\n${first.marks}`)
    const recipients = [...new Set(group.map(([delivery]) => delivery.to))]
    const sent = await send(connections, hops, {
      sender: content.sender,
      recipients,
      hostname,
      bytes: Buffer.concat([headers, applyPatch(raw, first.patch)]),
    })
    for (const [delivery] of group)
      answers.set(delivery, sent.get(delivery.to) ?? { state: 'waiting', reply: 'No host answered' })
  }

  const noted = []
  for (const [delivery, answer] of answers) {
    const { state, reply } = await expireIfOld(layers, delivery, answer)
    noted.push({ id: delivery.id, host: answer.host, state, reply: cleanLine(reply, 500) })
    activity.emit('delivery', state)
    log[state === 'sent' ? 'info' : 'warn'](
      { id: messageId, to: delivery.to, host: answer.host, reply },
      `delivery ${state}`,
    )
  }
  const attempts = Math.max(...deliveries.map((delivery) => delivery.attempts))
  await record(database, noted, Math.min(FIRST_WAIT_SECONDS * 2 ** attempts, LONGEST_WAIT_SECONDS))
  await dropContentIfUnneeded(database.pool, messageId)
}
