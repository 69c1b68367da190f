import type { Dashboard, DashboardQuery } from '@postern/shared'
import { firstIdAt } from '../database/filters.ts'
import type { Services } from '../services.ts'

type Bucket = Dashboard['series'][number]

const HOUR_MS = 3_600_000
const TOP = 8

/** $1 is the tenant, or null for all; $2 and $3 are the first id and the time at which the period starts. */
export const OF_TENANT = `($1::uuid IS NULL OR "tenantId" = $1)`
/** Outgoing mail and corrections are not judged, so they would only blur the picture. */
export const INBOUND = `${OF_TENANT} AND recipients.id >= $2 AND recipients."receivedAt" >= $3 AND action NOT IN ('relayed', 'learned', 'absorbed')`
const WAS_HELD = `action = 'jailed'`

const SERIES = `
  SELECT floor(extract(epoch FROM at - $3) * 1000 / $4)::int AS place, kind, count(*)::int, count("releasedAt")::int AS released FROM (
    SELECT "receivedAt" AS at, verdict AS kind, CASE WHEN ${WAS_HELD} THEN "releasedAt" END AS "releasedAt" FROM recipients WHERE ${INBOUND}
    UNION ALL SELECT at, 'refused', NULL FROM refusals WHERE ${OF_TENANT} AND at >= $3 AND reply LIKE '5%') AS events
  GROUP BY 1, 2`

const busiest = (address: string, join: string): string => `
  SELECT lower(${address}) AS address, count(*) FILTER (WHERE verdict = 'good')::int AS good,
    count(*) FILTER (WHERE verdict <> 'good')::int AS spam
  FROM recipients ${join} WHERE ${INBOUND} GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT ${TOP}`
const SENDERS = busiest(
  `coalesce(nullif("from", ''), nullif(sender, ''), '<>')`,
  'JOIN messages ON messages.id = "messageId"',
)
const RECIPIENTS = busiest(
  'coalesce(owner, address)',
  'LEFT JOIN (SELECT id AS "accountId", address AS owner FROM accounts) AS owners USING ("accountId")',
)

const MISTAKES = `
  SELECT analyzer, code, count("releasedAt")::int AS released, count(*)::int AS held,
    round(avg(points) FILTER (WHERE "releasedAt" IS NOT NULL))::int AS points
  FROM (
    SELECT analyzer, code, "releasedAt", sum(points) AS points
    FROM recipients, jsonb_to_recordset(findings) AS finding(analyzer text, code text, points float)
    WHERE ${INBOUND} AND ${WAS_HELD} AND points > 0 GROUP BY recipients.id, analyzer, code) AS given
  GROUP BY 1, 2 HAVING count("releasedAt") > 0 ORDER BY released DESC, points DESC LIMIT ${TOP}`

const QUEUE = `
  SELECT count(*) FILTER (WHERE state = 'waiting')::int AS waiting, count(*) FILTER (WHERE state = 'failed')::int AS failed
  FROM deliveries WHERE state IN ('waiting', 'failed') AND ${OF_TENANT}`

export function periodOf({ days, offset }: Omit<DashboardQuery, 'scope'>): {
  start: Date
  stepMs: number
  steps: number
} {
  const [stepMs, steps] = days === 1 ? [HOUR_MS, 24] : [24 * HOUR_MS, days]
  const offsetMs = offset * 60_000
  const current = Math.floor((Date.now() + offsetMs) / stepMs) * stepMs - offsetMs
  return { start: new Date(current - (steps - 1) * stepMs), stepMs, steps }
}

/** Counted from the tracking records, and so only as far back as those go. */
export async function summariseTraffic(
  { database: { pool }, catalogue }: Pick<Services, 'database' | 'catalogue'>,
  tenantId: string | undefined,
  query: Omit<DashboardQuery, 'scope'>,
): Promise<Dashboard> {
  const { start, stepMs, steps } = periodOf(query)
  const values = [tenantId, firstIdAt(start), start]
  const none = { good: 0, spam: 0, trash: 0, refused: 0 }
  const totals = { ...none, released: 0 }
  const series = Array.from(
    { length: steps },
    (_, place): Bucket => ({ at: new Date(start.getTime() + place * stepMs).toISOString(), ...none }),
  )
  // One after another: the mail needs the pool's other connections.
  const counts = await pool.query<{
    place: number
    kind: keyof typeof none
    count: number
    released: number
  }>(SERIES, [...values, stepMs])
  for (const { place, kind, count, released } of counts.rows) {
    const bucket = series[Math.min(place, steps - 1)]
    if (bucket) bucket[kind] += count
    totals[kind] += count
    totals.released += released
  }
  const mistakes = await pool.query<Dashboard['mistakes'][number]>(MISTAKES, values)
  const helpOf = (analyzer: string, code: string): string =>
    catalogue.analyzers.find(({ id }) => id === analyzer)?.findings[code]?.help ?? ''
  return {
    totals,
    series,
    senders: (await pool.query(SENDERS, values)).rows,
    recipients: (await pool.query(RECIPIENTS, values)).rows,
    mistakes: mistakes.rows.map((row) => ({ ...row, help: helpOf(row.analyzer, row.code) })),
    queue: (await pool.query(QUEUE, [tenantId])).rows[0],
  }
}
