// Relays the SpamAssassin corpus through one node on loopback: `npm run bench:relay [-- MESSAGES]`. Linux only.
import { readFileSync } from 'node:fs'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { dial, transact } from '../apps/gateway/test/rig/smtp-client.js'
import { onTheWire, readCorpus } from './spamassassin-corpus.js'

const CLIENTS = 20
const WARM_UP = 100
const SIZES = `SELECT pg_current_wal_lsn() - '0/0' AS wal,
  (SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'public' AND relname <> 'contents') AS records`
const HELD = `SELECT count(*)::int, avg(length(compressed))::int AS bytes FROM contents`

/** Spread over the corpus, which is sorted by kind, so that a short run has the same mix as a long one. */
function sample(corpus, count) {
  const STRIDE = 7919
  return Array.from({ length: count }, (_, index) => onTheWire(corpus[(index * STRIDE) % corpus.length].raw))
}

/** Returns each message's milliseconds from MAIL to 250. */
async function sendAll(port, messages) {
  const waiting = [...messages]
  const times = []
  async function client() {
    const session = await dial(port)
    await session.ask('EHLO mail.example.net')
    for (let raw = waiting.pop(); raw; raw = waiting.pop()) {
      const start = performance.now()
      const { id, reply } = await transact(session, { raw })
      if (!id) throw new Error(`A message was refused: ${reply}`)
      times.push(performance.now() - start)
    }
    await session.ask('QUIT')
  }
  await Promise.all(Array.from({ length: CLIENTS }, client))
  return times.sort((a, b) => a - b)
}

const corpus = readCorpus()
const count = Number(process.argv[2] ?? corpus.length)
if (!Number.isInteger(count) || count < 1) throw new Error(`"${process.argv[2]}" is not a number of messages`)
const messages = sample(corpus, count + WARM_UP)
const postern = await startPostern()
try {
  await postern.set('smtp.maxConnectionsPerAddress', 2 * CLIENTS, '--installation')
  await sendAll(postern.smtpPort, messages.splice(count))
  await postern.settle()
  const [before] = await postern.sql(SIZES)
  const start = performance.now()
  const times = await sendAll(postern.smtpPort, messages)
  await postern.settle()
  const seconds = (performance.now() - start) / 1000
  const [after] = await postern.sql(SIZES)
  const [held] = await postern.sql(HELD)
  const peakKilobytes = /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${postern.server.pid}/status`, 'utf8'))[1]
  const grown = (part) => Math.round((after[part] - before[part]) / count)
  console.table({
    messages: count,
    'messages a second, delivery included': Math.round(count / seconds),
    'median accept time, ms': Math.round(times[Math.floor(count / 2)]),
    'p99 accept time, ms': Math.round(times[Math.ceil(count * 0.99) - 1]),
    'peak memory without PostgreSQL, MB': Math.round(peakKilobytes / 1024),
    'bytes a message as sent': Math.round(messages.reduce((sum, raw) => sum + raw.length, 0) / count),
    'stored bytes a message: records and indexes': grown('records'),
    'stored bytes a jailed message: its content': held.bytes,
    'write-ahead log, bytes a message': grown('wal'),
    'jailed, %': Math.round((100 * held.count) / (count + WARM_UP)),
  })
} finally {
  await postern.destroy()
}
