import { existsSync } from 'node:fs'
import { indexed } from '../../apps/gateway/test/rig/jail.js'
import { startPostfix } from '../../e2e/peers/postfix.js'
import { atLeast, atMost, besidePeer, inTurns, percentile } from './figures.js'
import { withGateway } from './gateway.js'
import { hasRspamd, withRspamd } from './rspamd.js'
import { forSending, goodMail, relayAll, sendAll } from './traffic.js'

const hasPeer = hasRspamd && existsSync('/usr/sbin/postfix')

function withPeer(sink, work) {
  return withRspamd(async ({ milter }) => {
    const postfix = await startPostfix({
      virtual_mailbox_domains: '',
      relay_domains: 'example.org',
      relayhost: `[127.0.0.1]:${sink.port}`,
      in_flow_delay: 0,
      smtpd_milters: `inet:127.0.0.1:${milter}`,
    })
    return work(postfix.port).finally(postfix.stop)
  })
}

/** Each relay stays up for all its runs, so the first includes Node's compiling. */
export function relaying(corpus) {
  const messages = goodMail(corpus)
  return withGateway(async (postern, sink) => {
    const through = (port) => port && (() => relayAll(port, sink, messages))
    const race = (peerPort) => inTurns([through(postern.smtpPort), through(peerPort)])
    const results = await (hasPeer ? withPeer(sink, race) : race())
    const rates = results.map((runs) => runs.map(({ rate }) => rate))
    const waits = results.map((runs) => runs.map(({ times }) => percentile(times, 0.99)))
    return [
      besidePeer('deliveries a second; peer: Postfix with Rspamd', ...rates, atLeast, 2),
      besidePeer('accept time, p99, ms', ...waits, atMost, 1),
    ]
  })
}

const SIZES = `SELECT pg_current_wal_lsn() - '0/0' AS wal,
  (SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'public' AND relname <> 'contents') AS records`
const HELD = 'SELECT count(*)::int, avg(length(compressed))::int AS bytes FROM contents'

/** The inputs of the manual's sizing, from good mail and spam together. */
export function sizing({ messages }) {
  async function measure(postern) {
    const [before] = await postern.sql(SIZES)
    const start = performance.now()
    await sendAll(postern.smtpPort, messages.map(forSending))
    await postern.settle()
    const seconds = (performance.now() - start) / 1000
    await indexed(postern)
    const [[after], [held]] = [await postern.sql(SIZES), await postern.sql(HELD)]
    const figures = {
      'R: messages a second': messages.length / seconds,
      'T: stored bytes a message, records and indexes': (after.records - before.records) / messages.length,
      'C: stored bytes a jailed message, its content': held.bytes,
      'W: write-ahead log, bytes a message': (after.wal - before.wal) / messages.length,
      'bytes a message as sent': messages.reduce((sum, { raw }) => sum + raw.length, 0) / messages.length,
      'kept in the jail, %': (100 * held.count) / messages.length,
    }
    return Object.entries(figures).map(([figure, value]) => ({ figure, Postern: Math.round(value) }))
  }
  return withGateway(measure, { deliversAll: false })
}
