import type { History } from '@postern/analyzers'
import { batched } from '../database/batching.ts'
import { cleanLine, toJson } from '../database/clean-text.ts'
import type { Database } from '../database/database.ts'
import type { SenderState as StateRow } from '../database/generated/client.ts'
import { INSTALLATION } from '../settings/layers.ts'

export const STATE_KINDS = [
  'greylist',
  'retried',
  'traps',
  'reputation',
  'seen',
  'rate',
  'guesses',
  'callouts',
  'suspended',
  'friends',
  'unfriended',
  'sent',
  'campaigns',
  'reports',
] as const
export type StateKind = (typeof STATE_KINDS)[number]

/** Without a tenant, it is the installation's. */
export interface Slot {
  tenantId?: string | undefined
  kind: StateKind
  key: string
}

export interface SenderState {
  /** Counts one more, and starts again if the row had expired. Only `renews` moves its expiry. */
  count(
    slot: Slot,
    seconds: number,
    options?: { renews?: boolean; note?: string; by?: number },
  ): Promise<StateRow>
  /** Returns whether there was such a row. */
  forget(slot: Slot): Promise<boolean>
  find(slot: Slot): Promise<StateRow | undefined>
  recall(tenantId: string, kind: StateKind, keys: readonly string[]): Promise<History[]>
  /** Under load, this waits for others to join it. */
  addToReputation(tenantId: string, keys: readonly string[], isSpam: boolean): Promise<void>
  /** Removes what has expired, and the oldest rows past the bound. */
  prune(): Promise<void>
}

const HALF_LIFE_SECONDS = 14 * 86_400
/** For each kind and tenant. */
export const MOST_ROWS = 200_000
const LONGEST_KEY = 800
const GAP_MS = { recall: 2, reputation: 100 }

const DECAY = `power(0.5, extract(epoch FROM now() - state."lastAt")::float / ${HALF_LIFE_SECONDS})`
// Losing the last moment of this in a crash is harmless, so it does not wait for the disk.
const UNHURRIED = `(SELECT set_config('synchronous_commit', 'off', true)) AS unhurried`

const COUNT = `
  INSERT INTO sender_state AS state (scope, "tenantId", kind, key, count, note, "expiresAt")
  SELECT $1, $2, $3, $4, $8, $5, now() + make_interval(secs => $6) FROM ${UNHURRIED}
  ON CONFLICT (scope, kind, key) DO UPDATE SET
    count = CASE WHEN state."expiresAt" < now() THEN excluded.count ELSE state.count + excluded.count END,
    "firstAt" = CASE WHEN state."expiresAt" < now() THEN now() ELSE state."firstAt" END,
    "expiresAt" = CASE WHEN state."expiresAt" < now() OR $7 THEN excluded."expiresAt" ELSE state."expiresAt" END,
    "lastAt" = now(), note = excluded.note
  RETURNING *`

const ADD_TO_REPUTATION = `
  INSERT INTO sender_state AS state (scope, "tenantId", kind, key, count, spam, "expiresAt")
  SELECT id::text, id, 'reputation', key, count(*), count(*) FILTER (WHERE "isSpam"), now() + interval '90 days'
  FROM json_to_recordset($1) AS added ("tenantId" uuid, key text, "isSpam" bool) JOIN tenants ON id = "tenantId", ${UNHURRIED}
  GROUP BY tenants.id, key ORDER BY tenants.id, key
  ON CONFLICT (scope, kind, key) DO UPDATE SET count = state.count * ${DECAY} + excluded.count,
    spam = state.spam * ${DECAY} + excluded.spam, "lastAt" = now(), "expiresAt" = excluded."expiresAt"`

const RECALL = `
  SELECT asked.place, key, count, (count - spam) * ${DECAY} AS good, spam * ${DECAY} AS spam
  FROM json_to_recordset($1) AS asked (place int, scope text, kind text, keys text[]),
    LATERAL (SELECT * FROM sender_state WHERE scope = asked.scope AND kind = asked.kind AND key = ANY(asked.keys) OFFSET 0) AS state
  WHERE "expiresAt" > now()`

const PRUNE = `
  DELETE FROM sender_state WHERE "expiresAt" < now() OR ctid IN (
    SELECT ctid FROM (SELECT ctid, row_number() OVER (PARTITION BY scope, kind ORDER BY "lastAt" DESC) AS place FROM sender_state) AS ranked
    WHERE place > ${MOST_ROWS})`

export function createSenderState({ pool, mailPool, prisma }: Database): SenderState {
  const bounded = (key: string): string => cleanLine(key, LONGEST_KEY)
  const recall = batched(
    async (questions: { scope: string; kind: StateKind; keys: string[] }[]) => {
      const values = [toJson(questions.map((question, place) => ({ ...question, place })))]
      const { rows } = await mailPool.query<History & { place: number }>({
        name: 'recall',
        text: RECALL,
        values,
      })
      const answers = questions.map((): History[] => [])
      for (const { place, ...history } of rows) answers[place]?.push(history)
      return answers
    },
    { gapMs: GAP_MS.recall },
  )
  const addToReputation = batched<object[]>(
    async (additions) => {
      await mailPool.query({
        name: 'add-to-reputation',
        text: ADD_TO_REPUTATION,
        values: [toJson(additions.flat())],
      })
      return []
    },
    { gapMs: GAP_MS.reputation },
  )
  return {
    async count({ tenantId, kind, key }, seconds, { renews = false, note = '', by = 1 } = {}) {
      const values = [tenantId ?? INSTALLATION, tenantId, kind, bounded(key), note, seconds, renews, by]
      const [row] = (await mailPool.query<StateRow>({ name: 'count-state', text: COUNT, values })).rows
      if (!row) throw new Error(`Could not count ${kind}`)
      return row
    },
    async find({ tenantId, kind, key }) {
      const where = {
        scope_kind_key: { scope: tenantId ?? INSTALLATION, kind, key: bounded(key) },
        expiresAt: { gt: new Date() },
      }
      return (await prisma.senderState.findUnique({ where })) ?? undefined
    },
    async forget({ tenantId, kind, key }) {
      return (
        (
          await prisma.senderState.deleteMany({
            where: { scope: tenantId ?? INSTALLATION, kind, key: bounded(key) },
          })
        ).count > 0
      )
    },
    recall: async (scope, kind, keys) =>
      keys.length > 0 ? recall({ scope, kind, keys: keys.map(bounded) }) : [],
    addToReputation: (tenantId, keys, isSpam) =>
      addToReputation(keys.map((key) => ({ tenantId, key: bounded(key), isSpam }))),
    async prune() {
      await pool.query(PRUNE)
    },
  }
}
