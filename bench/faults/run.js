// Breaks a gateway under load, and accounts for every 250: see docs/faults.md. Linux only.
import { parseArgs } from 'node:util'
import { audit } from './audit.js'
import { hasPrivateMounts, mayHavePrivateMounts, rerunWithPrivateMounts } from './disk.js'
import { planFaults, runUnderLoad } from './schedule.js'
import { setUp } from './set-up.js'
import { abandon, pause } from './waiting.js'

const DEFAULTS = { seed: 19, messages: 400, faults: 15 }
const SHOWN_BREACHES = 20
/** Several of the queue's doubling waits fit into this. */
const STUCK_SECONDS = 180
const WAITING = `SELECT count(*)::int FROM deliveries WHERE state = 'waiting'`

function readOptions() {
  const options = Object.entries(DEFAULTS).map(([name, value]) => [
    name,
    { type: 'string', default: `${value}` },
  ])
  const given = Object.entries(parseArgs({ options: Object.fromEntries(options) }).values)
  for (const [name, text] of given)
    if (!/^\d{1,9}$/.test(text)) throw new Error(`--${name} takes a whole number, not "${text}"`)
  return Object.fromEntries(given.map(([name, text]) => [name, Number(text)]))
}

/** Nothing is flushed or restarted: the queue must empty by itself. */
async function waitForQueue({ installation, ledger }) {
  let least = { count: Number.POSITIVE_INFINITY }
  while (least.count > 0) {
    const [{ count }] = await installation.sql(WAITING)
    if (count < least.count) least = { count, at: performance.now() }
    if (performance.now() - least.at > STUCK_SECONDS * 1000) {
      ledger.breaches.push(`${count} deliveries are stuck in the queue`)
      return
    }
    await pause(0.25)
  }
}

function report({ seed }, plan, ledger, counts) {
  console.table({
    seed,
    faults: plan.length,
    'messages that got 250': ledger.acknowledged,
    'messages that got 4xx': ledger.deferred,
    'recipients of a 250': counts.recipients,
    '  delivered intact': counts.delivered,
    '  jailed intact': counts.jailed,
    '  failed and kept': counts.failed,
    '  lost': counts.lost,
    duplicates: counts.duplicates,
    'delivered without a 250': counts.unasked,
    seconds: Math.round(performance.now() / 1000),
  })
  for (const breach of ledger.breaches.slice(0, SHOWN_BREACHES)) console.error(breach)
  if (ledger.breaches.length > 0) throw new Error(`${ledger.breaches.length} breaches of a promise`)
}

async function run(options, closers) {
  const world = await setUp(options, closers)
  if (!world.disk) console.log('SKIPPED: the full disk. It needs root, and a private mount namespace.')
  if (!world.clock.reachesDatabase)
    console.log('SKIPPED: the jump of PostgreSQL’s clock. It needs libfaketime.')
  const tell = (news) => {
    const seconds = (performance.now() / 1000).toFixed(1)
    console.log(`${seconds.padStart(6)} s ${String(world.ledger.acknowledged).padStart(7)}  ${news}`)
  }
  const plan = planFaults(options, Boolean(world.disk))
  const ticker = setInterval(tell, 10_000, '')
  await runUnderLoad(world, plan, options.messages, tell)
  clearInterval(ticker)
  tell('the senders stop')
  await waitForQueue(world)
  report(options, plan, world.ledger, await audit(world.installation, world.ledger))
}

const closers = []
try {
  const options = readOptions()
  if (!hasPrivateMounts() && mayHavePrivateMounts()) process.exit(await rerunWithPrivateMounts())
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => abandon(new Error('Interrupted')))
  await run(options, closers)
} catch (error) {
  abandon(error)
  console.error(`FAILED: ${error.message}`)
  process.exitCode = 1
}
for (const close of closers.reverse()) await close()
process.exit()
