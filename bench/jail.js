// Lists, sorts and searches one large jail through the HTTP API. Usage: node bench/jail.js [messages]
import { logIn } from '../apps/gateway/test/rig/api.js'
import { indexed } from '../apps/gateway/test/rig/jail.js'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { readCorpus } from './spamassassin-corpus.js'

const MESSAGES = Number(process.argv[2] ?? 100_000)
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

const postern = await startPostern()
try {
  await postern.set('score.spam', -100_000)
  await postern.set('score.stop', 0)
  const files = readCorpus()
  const sample = Array.from({ length: REAL }, (_, index) => files[Math.floor((index * files.length) / REAL)])
  await Promise.all(
    Array.from({ length: 4 }, async () => {
      for (let file = sample.pop(); file; file = sample.pop())
        await postern.send({ raw: file.raw.toString('latin1').replace(/\r?\n/g, '\r\n') })
    }),
  )
  await indexed(postern)
  await postern.sql(COPY)
  await postern.sql('VACUUM ANALYZE')
  const [{ count }] = await postern.sql('SELECT count(*) FROM recipients WHERE "jailKind" IS NOT NULL')
  const ann = await logIn(postern, 'ann@example.org')

  /** A short page is followed up, so that the time is that to a full screen. */
  async function timeOf(query) {
    const start = performance.now()
    for (let cursor = '', found = 0; cursor !== null && found < 50; ) {
      const page = await ann.ok('GET', `/messages?${query}&cursor=${cursor}`)
      found += page.items.length
      cursor = page.next
    }
    return performance.now() - start
  }
  const times = new Map(QUERIES.map((query) => [query, []]))
  for (let round = 0; round < ROUNDS; round++)
    for (const query of QUERIES) times.get(query).push(await timeOf(query))

  const at = (list, share) => Math.round(list.toSorted((a, b) => a - b)[Math.ceil(share * list.length) - 1])
  console.log(`${count} messages in one jail; milliseconds over ${ROUNDS} rounds`)
  console.table(
    Object.fromEntries(
      [...times].map(([query, list]) => [
        query || '(newest)',
        { median: at(list, 0.5), p95: at(list, 0.95) },
      ]),
    ),
  )
  process.exitCode = [...times.values()].every((list) => at(list, 0.95) < TARGET_MS) ? 0 : 1
} finally {
  await postern.destroy()
}
