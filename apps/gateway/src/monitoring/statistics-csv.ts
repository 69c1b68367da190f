import type { StatisticsQuery } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { Database } from '../database/database.ts'
import { firstIdAt } from '../database/filters.ts'
import { INBOUND, OF_TENANT, periodOf } from '../jail/statistics.ts'
import { csvCell } from '../settings/text-file.ts'

const LABELS = { hour: 'YYYY-MM-DD HH24:00', day: 'YYYY-MM-DD', month: 'YYYY-MM' }

const EVENTS = `
  SELECT recipients."receivedAt" AS at, coalesce(owner, address) AS address, verdict AS kind, size,
    action = 'jailed' AND "releasedAt" IS NOT NULL AS "isReleased"
  FROM recipients JOIN messages ON messages.id = "messageId"
    LEFT JOIN (SELECT id AS "accountId", address AS owner FROM accounts) AS owners USING ("accountId")
  WHERE ${INBOUND}
  UNION ALL SELECT at, address, 'refused', 0, false FROM refusals WHERE ${OF_TENANT} AND at >= $3 AND reply LIKE '5%'`

const COUNTS = `
  count(*) FILTER (WHERE kind = 'good') AS good, count(*) FILTER (WHERE kind = 'spam') AS spam,
  count(*) FILTER (WHERE kind = 'trash') AS dropped, count(*) FILTER (WHERE kind = 'refused') AS refused,
  count(*) FILTER (WHERE "isReleased") AS released, sum(size) AS bytes`

/** The series gives a quiet period its row too. */
const BY_PERIOD = `
  SELECT to_char(at AT TIME ZONE 'UTC' + make_interval(mins => $4), $5) AS period, ${COUNTS}
  FROM (${EVENTS} UNION ALL SELECT generate_series($3, now(), interval '1 hour'), '', '', 0, false) AS events
  GROUP BY 1 ORDER BY 1`

/** Addresses that only ever were refused are spammers' guesses, of which there is no end. */
const BY_RECIPIENT = `
  SELECT lower(address) AS recipient, ${COUNTS} FROM (${EVENTS}) AS events
  GROUP BY 1 HAVING bool_or(kind <> 'refused') ORDER BY 1`

/** The dashboard's counts, in full. */
export async function statisticsCsv(
  { pool }: Database,
  tenantId: string | undefined,
  { by, ...period }: Omit<StatisticsQuery, 'scope'>,
): Promise<string> {
  const { start } = periodOf(period)
  const values = [tenantId, firstIdAt(start), start]
  const { fields, rows } = await pool.query<string[]>({
    rowMode: 'array',
    ...(by === 'recipient'
      ? { text: BY_RECIPIENT, values }
      : { text: BY_PERIOD, values: [...values, period.offset, LABELS[by]] }),
  })
  const lines = rows.map(([label = '', ...counts]) => [csvCell(cleanLine(label)), ...counts])
  return [fields.map(({ name }) => name), ...lines].map((cells) => `${cells.join(',')}\r\n`).join('')
}
