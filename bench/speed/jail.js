// Lists, sorts and searches one large jail through the HTTP API.
import { logIn } from '../../apps/gateway/test/rig/api.js'
import { indexed } from '../../apps/gateway/test/rig/jail.js'
import { atMost, median, percentile } from './figures.js'
import { withGateway } from './gateway.js'
import { forSending, sendAll } from './traffic.js'

const MESSAGES = 100_000
const REAL = 2000
const ROUNDS = 20
const TARGET_MS = 200

const SEARCHES = [
  'the',
  'mortgage',
  'zyzzyva',
  'mortg*',
  'from:yahoo',
  'subject:free',
  'free & (money | offer)',
  '"click here"',
  '"of the"',
  '"click remove :3"',
  '"your free gift today ::1"',
  '[money order]',
  '[the of :3]',
]
const QUERIES = [
  '',
  'view=review',
  'kind=modified',
  'class=virus',
  ...['kind', 'action', 'score', 'account', 'from', 'to', 'subject', 'size', 'sent'].map(
    (sort) => `sort=${sort}`,
  ),
  ...SEARCHES.map((q) => `q=${q.replaceAll('&', '%26')}`),
  'q=mortgage&sort=subject',
  'q=the&sort=score',
]

/** Copies of the real entries, each a message of its own with its own words in the index. Only the bytes are left out. */
const COPY = `
  CREATE TEMP TABLE copies AS SELECT id AS old, uuidv7() AS id FROM generate_series(2, ${Math.ceil(MESSAGES / REAL)}), messages;
  INSERT INTO messages SELECT (jsonb_populate_record(m, jsonb_build_object('id', c.id, 'subject', m.subject || ' ' || right(c.id::text, 4)))).*
    FROM copies c JOIN messages m ON m.id = c.old;
  INSERT INTO contents SELECT id, '', '', '{}' FROM copies;
  INSERT INTO search_texts SELECT c.id, words FROM copies c JOIN search_texts ON "messageId" = c.old ORDER BY c.id;
  INSERT INTO recipients SELECT (jsonb_populate_record(r, jsonb_build_object('id', c.id, 'messageId', c.id))).*
    FROM copies c JOIN recipients r ON r."messageId" = c.old ORDER BY c.id`

/** A short page is followed up, so that the time is that to a full screen. */
async function timeOf(user, query) {
  const start = performance.now()
  for (let cursor = '', found = 0; cursor !== null && found < 50; ) {
    const page = await user.ok('GET', `/messages?${query}&cursor=${cursor}`)
    found += page.items.length
    cursor = page.next
  }
  return performance.now() - start
}

export function jailQueries({ messages }) {
  const sample = Array.from(
    { length: REAL },
    (_, index) => messages[Math.floor((index * messages.length) / REAL)],
  )
  async function measure(postern) {
    await postern.set('score.spam', -100_000)
    await postern.set('score.stop', 0)
    await sendAll(postern.smtpPort, sample.map(forSending))
    await indexed(postern)
    await postern.sql(COPY)
    await postern.sql('VACUUM ANALYZE')
    await postern.sql('CHECKPOINT')
    const [{ count }] = await postern.sql('SELECT count(*)::int FROM recipients WHERE "jailKind" IS NOT NULL')
    if (count < MESSAGES) throw new Error(`The jail has only ${count} messages`)
    const ann = await logIn(postern, 'ann@example.org')
    const times = new Map(QUERIES.map((query) => [query, []]))
    for (let round = 0; round < ROUNDS; round++)
      for (const query of QUERIES) times.get(query).push(await timeOf(ann, query))
    return [...times].map(([query, list]) => ({
      figure: query || '(newest)',
      'median, ms': Math.round(median(list)),
      'p95, ms': Math.round(percentile(list, 0.95)),
      ...atMost(percentile(list, 0.95), TARGET_MS),
    }))
  }
  return withGateway(measure, { deliversAll: false })
}
