import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { sendMail } from '../../apps/gateway/test/rig/smtp-client.js'
import { atMost, inTurns, median, rounded } from './figures.js'
import { withGateway } from './gateway.js'
import { goodMail, relayAll } from './traffic.js'

const MESSAGES = 100_000
const FIFTHS = [1, 2, 3, 4, 5]
/** From the second fifth, when the caches are full, to the last. Garbage collection moves it by this much. */
const STEADY = 1.05

function read(path) {
  try {
    return readFileSync(path, 'utf8')
  } catch {
    // The process has ended meanwhile.
    return ''
  }
}

const parentOf = (pid) => /^PPid:\s+(\d+)/m.exec(read(`/proc/${pid}/status`))[1]
const childrenOf = (pid) => read(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean)
const familyOf = (pid) => [pid, ...childrenOf(pid).flatMap(familyOf)]
const lockOf = (postern) => read(join(postern.env.POSTERN_DATA_DIR, 'postgres/postmaster.pid'))

/** The proportional set size of the gateway, and of PostgreSQL with the process that keeps it. */
function megabytesOf(postern) {
  const keeper = parentOf(parentOf(lockOf(postern).split('\n')[0]))
  const pids = new Set([String(postern.server.pid), ...familyOf(keeper)])
  const kilobytes = [...pids].map((pid) =>
    Number(/^Pss:\s+(\d+)/m.exec(read(`/proc/${pid}/smaps_rollup`))?.[1] ?? 0),
  )
  return (kilobytes.reduce((sum, each) => sum + each) * 1024) / 1e6
}

/** From a stopped PostgreSQL with data in it to the first 250. */
async function secondsToStart(postern) {
  await postern.stop()
  while (lockOf(postern)) await sleep(50)
  const start = performance.now()
  await postern.start()
  const { id, reply } = await sendMail(postern.smtpPort)
  if (!id) throw new Error(`A message was refused: ${reply}`)
  return (performance.now() - start) / 1000
}

export function memory(corpus) {
  const mail = goodMail(corpus)
  const fifth = Array.from({ length: MESSAGES / FIFTHS.length }, (_, index) => mail[index % mail.length])
  return withGateway(async (postern, sink) => {
    const samples = []
    const rows = []
    for (const number of FIFTHS) {
      const own = []
      const sampler = setInterval(() => own.push(megabytesOf(postern)), 2000)
      const { rate } = await relayAll(postern.smtpPort, sink, fifth).finally(() => clearInterval(sampler))
      samples.push(own)
      rows.push({
        figure: `MB up to message ${number * fifth.length}, median`,
        Postern: rounded(median(own)),
        'a second': rounded(rate),
      })
    }
    const peak = Math.max(...samples.flat())
    const growth = median(samples.at(-1)) / median(samples[1])
    const [starts] = await inTurns([() => secondsToStart(postern)])
    return [
      ...rows,
      { figure: 'MB, peak', Postern: rounded(peak), ...atMost(peak, 700) },
      { figure: 'the last fifth over the second', Postern: rounded(growth), ...atMost(growth, STEADY) },
      { figure: 'seconds to start', Postern: rounded(median(starts)), ...atMost(median(starts), 3) },
    ]
  })
}
