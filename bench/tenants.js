// Compares RCPT time and a node's memory with 100 accounts, and with 100,000 in 1,000 tenants.
import { readFileSync } from 'node:fs'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { dial, transact } from '../apps/gateway/test/rig/smtp-client.js'

const ACCOUNTS_EACH = 100
const ROUNDS = 50
const WARM_UP_ROUNDS = 10
const RECIPIENTS_A_ROUND = 500
/** Enough in all to fill every cache of settings. */
const MESSAGES_A_ROUND = 100
const LIMIT = 1.5

const FILL = (tenants) => `
  INSERT INTO tenants (id, name) SELECT gen_random_uuid(), 't' || n FROM generate_series(1, ${tenants}) AS n;
  INSERT INTO domains (name, "tenantId") SELECT name || '.example', id FROM tenants;
  INSERT INTO accounts (id, "tenantId", address, type)
    SELECT gen_random_uuid(), id, 'u' || n || '@' || name || '.example', 2 FROM tenants, generate_series(1, ${ACCOUNTS_EACH}) AS n;
  INSERT INTO aliases SELECT 'alias.' || address, id FROM accounts;
  INSERT INTO list_entries (layer, list, key, value, "tenantId", "accountId")
    SELECT id, 'friends', 'friend.' || address, '', "tenantId", id FROM accounts;
  INSERT INTO settings (layer, key, value, "tenantId") SELECT id, 'score.spam', '200', id FROM tenants;
  ANALYZE`

async function startNode(tenants) {
  const postern = await startPostern({ accounts: '' })
  await postern.sql(FILL(tenants))
  await postern.stop()
  await postern.start()
  const session = await dial(postern.smtpPort)
  await session.ask('EHLO mail.example.net')
  let asked = 0
  /** A stride that meets every account before any comes again, which is the worst case for a cache. */
  function nextAddress() {
    const number = (++asked * 7919) % (tenants * ACCOUNTS_EACH)
    return `u${Math.floor(number / tenants) + 1}@t${(number % tenants) + 1}.example`
  }
  return { tenants, postern, session, nextAddress, times: [] }
}

function accepted(reply) {
  if (!reply.startsWith('250')) throw new Error(reply)
}

async function round({ session, nextAddress, postern }) {
  for (let count = 0; count < MESSAGES_A_ROUND; count++)
    accepted((await transact(session, { to: nextAddress() })).reply)
  await postern.settle()
  const times = []
  for (let count = 0; count < RECIPIENTS_A_ROUND; count++) {
    accepted(await session.ask('MAIL FROM:<sender@example.net>'))
    const start = performance.now()
    accepted(await session.ask(`RCPT TO:<${nextAddress()}>`))
    times.push(performance.now() - start)
    await session.ask('RSET')
  }
  return times
}

function figuresOf({ times, postern }) {
  const status = readFileSync(`/proc/${postern.server.pid}/status`, 'utf8')
  const sorted = times.toSorted((a, b) => a - b)
  const at = (share) => sorted[Math.floor(share * sorted.length)]
  return {
    'RCPT median, ms': at(0.5),
    'RCPT p95, ms': at(0.95),
    'peak memory, MB': Number(/VmHWM:\s*(\d+)/.exec(status)[1]) / 1024,
  }
}

const nodes = []
try {
  for (const tenants of [1, 1000]) nodes.push(await startNode(tenants))
  // In turns, so that whatever else the machine does falls on both alike.
  for (let count = 0; count < WARM_UP_ROUNDS + ROUNDS; count++) {
    for (const node of count % 2 ? nodes : nodes.toReversed()) {
      const times = await round(node)
      if (count >= WARM_UP_ROUNDS) node.times.push(...times)
    }
  }
  const [small, large] = nodes.map(figuresOf)
  const rounded = (value) => Number(value.toFixed(2))
  const rows = Object.keys(small).map((name) => [
    name,
    {
      '100 accounts': rounded(small[name]),
      '100,000': rounded(large[name]),
      ratio: rounded(large[name] / small[name]),
    },
  ])
  console.table(Object.fromEntries(rows))
  if (rows.some(([, { ratio }]) => ratio > LIMIT)) process.exitCode = 1
} finally {
  for (const { session, postern } of nodes) {
    session.close()
    await postern.destroy()
  }
}
