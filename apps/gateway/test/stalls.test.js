import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { openDatabase } from '../src/database/database.ts'
import { sweepJobs, tendLocks } from '../src/delivery/job-upkeep.ts'
import { createReceiver } from '../src/smtp/receive.ts'
import { startMailServer } from './rig/mail-server.js'
import { Postern, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'

const MB = 1024 * 1024
/** Holds a scan for as long as a file exists, and on request writes to the log's pipe until that is full. */
const PLUGIN = `import { existsSync, writeSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
export default {
  id: 'slow', title: 'Slow', help: 'Waits.', stage: 'content', settings: {}, findings: {},
  async analyze({ message }) {
    if (message.subject === 'Chatter') for (;;) writeSync(2, 'x'.repeat(4096))
    while (existsSync(process.env.GATE)) await sleep(20)
    return []
  },
}`
const JOBS = 'graphile_worker._private_jobs'

let postern
let files
let pool

beforeAll(async () => {
  files = new Postern()
  const env = { POSTERN_PLUGINS: files.file('slow.mjs', PLUGIN), GATE: join(files.folder, 'gate') }
  postern = await startPostern({ env })
  const host = join(postern.env.POSTERN_DATA_DIR, 'postgres')
  pool = new pg.Pool({ host, user: 'postern', database: 'postgres' }).on('error', () => {})
})
afterAll(async () => {
  await pool.end()
  await Promise.all([postern.destroy(), files.destroy()])
})

async function stallDatabase() {
  const client = await pool.connect()
  await client.query('BEGIN; LOCK messages IN SHARE MODE')
  return () => client.query('ROLLBACK').finally(() => client.release())
}

async function stallScanning() {
  files.file('gate', '')
  return () => rmSync(postern.env.GATE)
}

describe('back-pressure', () => {
  test.each([
    ['the database', stallDatabase],
    ['scanning', stallScanning],
  ])('while %s stalls nobody hears 250, and afterwards all that did arrives', async (name, stall) => {
    const resume = await stall()
    const subjects = Array.from({ length: 12 }, (_, index) => `${name} ${index}.`)
    const answers = subjects.map((subject) => postern.send({ subject }))
    const first = await Promise.race([...answers, sleep(1000, 'all wait')])
    await resume()
    expect(first).toBe('all wait')
    for (const { reply } of await Promise.all(answers)) expect(reply).toMatch(/^250/)
    await postern.settle()
    for (const subject of subjects) expect(postern.mailServer.containing(subject)).toHaveLength(1)
  })

  test('messages that wait count towards the bytes that are held; past the limit the next gets 451, until they are stored', async () => {
    const receive = createReceiver(16 * MB)
    const offer = (bytes, use) => receive(Readable.from([bytes]), 50 * MB, use)
    const stalled = []
    const large = Buffer.alloc(MB)
    const waiting = Array.from({ length: 16 }, () =>
      offer(large, () => new Promise((store) => stalled.push(store))),
    )
    await expect.poll(() => stalled.length).toBe(16)
    const oneMore = () => offer(Buffer.from('x'), async () => 'stored')
    await expect(oneMore()).rejects.toMatchObject({ responseCode: 451 })
    for (const store of stalled) store()
    await Promise.all(waiting)
    expect(await oneMore()).toBe('stored')
  })
})

describe('the queue’s jobs', () => {
  const jobsOf = async (id) =>
    (
      await pool.query(
        `SELECT jobs.* FROM ${JOBS} AS jobs JOIN deliveries ON key = batch::text WHERE "messageId" = $1`,
        [id],
      )
    ).rows

  /** A message whose first try has been deferred. */
  async function deferred(subject) {
    postern.mailServer.refusals['bob@example.org'] = '451 4.3.0 Not now'
    const { id } = await postern.send({ to: 'bob@example.org', subject })
    await expect.poll(() => jobsOf(id)).toMatchObject([{ locked_at: null }])
    postern.mailServer.refusals = {}
    return id
  }

  test('a try whose lock has lapsed still leaves a job for the next', async () => {
    onTestFinished(() => {
      postern.mailServer.beforeAnswer = undefined
      postern.mailServer.refusals = {}
    })
    postern.mailServer.refusals['bob@example.org'] = '451 4.3.0 Not now'
    // As another node does after an absence of the database. The later time keeps this node's workers off it.
    const lapse = `UPDATE ${JOBS} SET locked_at = null, locked_by = null, run_at = now() + interval '1 hour'
      WHERE locked_by = 'courier' RETURNING id`
    let lapsed
    postern.mailServer.beforeAnswer = async () => {
      lapsed = (await pool.query(lapse)).rows
    }
    const { id } = await postern.send({ to: ['ann@example.org', 'bob@example.org'], subject: 'lapsed' })
    await expect.poll(() => lapsed).toHaveLength(1)
    await expect.poll(() => postern.sql(`SELECT FROM ${JOBS} WHERE id = $1`, [lapsed[0].id])).toEqual([])
    expect(await jobsOf(id)).not.toEqual([])
  })

  test('a delivery that has lost its job gets a new one, and a spent job goes', async () => {
    const [job] = await jobsOf(await deferred('stranded'))
    await pool.query(`UPDATE ${JOBS} SET key = null, attempts = max_attempts WHERE id = $1`, [job.id])
    expect(await sweepJobs(pool)).toBe(1)
    await postern.mailServer.next('Subject: stranded')
    expect(await postern.sql(`SELECT FROM ${JOBS} WHERE id = $1`, [job.id])).toEqual([])
    expect(await sweepJobs(pool)).toBe(0)
  })

  test.each([
    ['15 seconds old', -15, false, true],
    ['25 seconds old', -25, false, false],
    ['25 seconds old, which this node holds,', -25, true, true],
    ['from before the clock went back', 3600, false, false],
  ])('a lock %s is freed only if its holder is gone', async (_, seconds, isHeld, stays) => {
    const client = await pool.connect()
    onTestFinished(() => client.query('ROLLBACK').finally(() => client.release()))
    // Uncommitted, so that the gateway's own upkeep does not see it.
    await client.query('BEGIN')
    const [{ id }] = (await client.query(`SELECT (graphile_worker.add_job('prune')).id`)).rows
    await client.query(
      `UPDATE ${JOBS} SET locked_by = 'a node', locked_at = now() + make_interval(secs => $2) WHERE id = $1`,
      [id, seconds],
    )
    await tendLocks(client, () => (isHeld ? [id] : []))
    await tendLocks(client, () => [])
    expect(
      (await client.query(`SELECT locked_by IS NOT NULL AS stays FROM ${JOBS} WHERE id = $1`, [id])).rows,
    ).toEqual([{ stays }])
  })

  test('a retry keeps its wait when the clock goes back', async () => {
    const [job] = await jobsOf(await deferred('rewound'))
    const ahead = `now() + interval '1 year'`
    await pool.query(
      `UPDATE ${JOBS} SET updated_at = ${ahead}, run_at = ${ahead} + interval '1 second' WHERE id = $1`,
      [job.id],
    )
    await postern.mailServer.next('Subject: rewound')
  })

  test('jobs can still be added after two thousand million of them', async () => {
    const ids = `pg_get_serial_sequence('graphile_worker._private_tasks', 'id')`
    await pool.query(`SELECT setval(${ids}, 2147483647)`)
    const add = () => pool.query(`SELECT graphile_worker.add_job('prune')`)
    await expect(add()).rejects.toThrow(/reached maximum value/)
    await sweepJobs(pool)
    await add()
  })
})

test('a mail server that hangs holds up no other’s mail, and then gets each message once', async () => {
  const hanging = await startMailServer()
  onTestFinished(hanging.close)
  await postern.import('accounts', '@slow.example=1\nkim@slow.example=2')
  await postern.import('domainrelay', `slow.example=127.0.0.1:${hanging.port}`)
  const sendSome = (name, count) =>
    Promise.all(
      Array.from({ length: count }, (_, index) =>
        postern.send({ to: 'kim@slow.example', subject: `${name} ${index}.` }),
      ),
    )
  // Ten from the queue take all its workers, and with six from memory they take every turn.
  hanging.refusals['kim@slow.example'] = '451 4.3.0 Not now'
  await sendSome('retried', 10)
  const waiting = `SELECT FROM deliveries WHERE "to" = 'kim@slow.example' AND state = 'waiting'`
  await expect.poll(() => postern.sql(`${waiting} AND attempts = 0`)).toEqual([])
  const held = []
  hanging.beforeAnswer = () => new Promise((answer) => held.push(answer))
  hanging.refusals = {}
  await postern.run('queue', 'flush')
  await sendSome('new', 6)
  await expect.poll(() => held.length).toBe(16)

  const { id } = await postern.send({ subject: 'for another server', body: GTUBE })
  const [jailed] = await postern.sql('SELECT id FROM recipients WHERE "messageId" = $1', [id])
  // A release goes through the queue, and so needs both a worker and a turn.
  await postern.run('jail', 'release', jailed.id)
  await postern.mailServer.next('Subject: for another server')
  for (const answer of held) answer()
  await expect.poll(() => postern.sql(waiting)).toEqual([])
  await postern.settle()
  expect(hanging.messages).toHaveLength(16)
})

test('mail is committed to disk even where the server’s default is not to wait for that', async () => {
  await pool.query('ALTER DATABASE postgres SET synchronous_commit = off')
  onTestFinished(() => pool.query('ALTER DATABASE postgres RESET synchronous_commit'))
  const database = await openDatabase({ dataDir: postern.env.POSTERN_DATA_DIR }, async () => {})
  onTestFinished(database.close)
  for (const each of [database.mailPool, database.pool])
    expect((await each.query('SHOW synchronous_commit')).rows).toEqual([{ synchronous_commit: 'on' }])
})

test('mail flows, and SIGTERM ends the process, while nobody reads its log', async () => {
  postern.server.stderr.pause()
  for (const subject of ['Chatter', 'Chatter', 'Chatter', 'Last'])
    expect((await postern.send({ subject })).reply).toMatch(/^250/)
  postern.server.kill()
  onTestFinished(() => postern.stop('SIGKILL'))
  await expect.poll(() => postern.server.exitCode).toBe(0)
})

test('a stop that cannot finish gives up after 75 seconds, and one that can exits with 0', async () => {
  const shortened = `const real = setTimeout
    globalThis.setTimeout = (run, ms, ...rest) => real(run, ms === 75_000 ? 5000 : ms, ...rest)`
  const gateway = await startPostern({
    env: { NODE_OPTIONS: `--import=${files.file('timer.mjs', shortened)}` },
  })
  onTestFinished(() => gateway.destroy())
  const host = join(gateway.env.POSTERN_DATA_DIR, 'postgres')
  const locker = new pg.Client({ host, user: 'postern', database: 'postgres' }).on('error', () => {})
  await locker.connect()
  await locker.query('BEGIN; LOCK messages IN SHARE MODE')
  const sending = gateway.send({ subject: 'Stuck' }).catch(() => ({}))
  await expect.poll(() => gateway.sql('SELECT FROM pg_locks WHERE NOT granted')).not.toEqual([])
  await gateway.stop()
  await locker.end()
  expect([gateway.server.exitCode, (await sending).id]).toEqual([1, undefined])
  expect(gateway.output).toContain('could not stop cleanly')
  await gateway.start()
  await gateway.stop()
  expect(gateway.server.exitCode).toBe(0)
})
