import { once } from 'node:events'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { apiClient } from './rig/api.js'
import { startDatabaseServer } from './rig/database-server.js'
import { startLoad } from './rig/load.js'
import { startMailServer } from './rig/mail-server.js'
import { ACCOUNTS, PASSWORD, Postern } from './rig/postern.js'
import { dial, GTUBE, letter } from './rig/smtp-client.js'

const BOB = 'bob@example.org'
let server
let mailServer
let env
let one
let two

beforeAll(async () => {
  ;[server, mailServer] = await Promise.all([startDatabaseServer(), startMailServer()])
  env = { DATABASE_URL: await server.createDatabase('nodes'), POSTERN_RELAY: `127.0.0.1:${mailServer.port}` }
  ;[one, two] = [new Postern(env), new Postern(env)]
  await Promise.all([one.start(), two.start()])
  await one.import('accounts', ACCOUNTS)
})
afterAll(async () => {
  await Promise.all([one.destroy(), two.destroy(), mailServer.close()])
  await server.destroy()
})

test('a setting and a login on one node hold on the other', async () => {
  await two.send({ subject: 'before the change', to: BOB, body: GTUBE })
  await one.set('score.tagMode', true, '--user', BOB)
  await two.send({ subject: 'after the change', to: BOB, body: GTUBE })
  await mailServer.next('after the change')
  await one.run('settings', 'reset', 'score.tagMode', '--user', BOB)

  await one.givePassword(BOB)
  const { headers } = await apiClient(one)('POST', '/session', { email: BOB, password: PASSWORD })
  const bob = apiClient(two, { cookie: headers.get('set-cookie').split(';')[0] })
  expect((await bob.ok('GET', '/messages')).items).toMatchObject([{ subject: 'before the change' }])
})

test('rate limits and the greylist are shared', async () => {
  await one.set('throttle.messagesPerHour', 2, '--installation')
  await one.set('greylist.delaySeconds', 0)
  await one.set('greylist.enabled', true)
  const replies = []
  for (const node of [one, two, one]) replies.push((await node.send({ client: '127.0.60.1' })).reply)
  expect(replies).toEqual(
    [/^45.*greylist/i, /^250/, /^451.*2 messages this hour/].map((reply) => expect.stringMatching(reply)),
  )
  await one.run('settings', 'reset', 'throttle.messagesPerHour', '--installation')
  await one.set('greylist.enabled', false)
})

test('a digest goes out once, and either node serves its link', async () => {
  await one.sql(`UPDATE digest_items SET "heldAt" = now() - interval '2 days', "dueAt" = NULL`)
  await one.sql(`SELECT graphile_worker.add_job('digests') FROM generate_series(1, 30)`)
  await one.settle()
  const digests = mailServer.containing('before the change')
  expect(digests).toHaveLength(1)
  const [, token] = /\/digest#([\w-]+)/.exec(digests[0].text.replaceAll('=\r\n', ''))
  for (const node of [one, two])
    expect(JSON.stringify(await apiClient(node).ok('POST', '/digest/messages', { token }))).toContain(
      'before the change',
    )
})

test('when a node is killed under load, the other delivers all that it acknowledged', async () => {
  // Every delivery hangs, and there are more than one node can hold, so the killed one holds some.
  let hanging = 0
  let open
  const isOpen = new Promise((resolve) => {
    open = resolve
  })
  mailServer.beforeAnswer = () => {
    hanging++
    return isOpen
  }
  const loads = [startLoad(one, 'first'), startLoad(two, 'second')]
  await expect
    .poll(() => Math.min(hanging, ...loads.map((load) => load.acknowledged.length)))
    .toBeGreaterThan(15)
  await one.stop('SIGKILL')
  const before = loads[1].acknowledged.length
  await expect.poll(() => loads[1].acknowledged.length).toBeGreaterThan(before + 5)
  await Promise.all(loads.map((load) => load.stop()))
  open()

  const waiting = `SELECT count(*)::int FROM deliveries WHERE state = 'waiting'`
  await expect.poll(() => two.sql(waiting), { timeout: 70_000, interval: 500 }).toEqual([{ count: 0 }])
  const acknowledged = loads.flatMap((load) => load.acknowledged)
  expect(acknowledged.filter((subject) => mailServer.containing(subject).length === 0)).toEqual([])
})

test('a node without the installation’s secret key does not start', async () => {
  const third = new Postern({ ...env, POSTERN_SECRET_KEY: 'another key' })
  onTestFinished(() => third.destroy())
  await expect(third.run('serve')).rejects.toThrow(/key is not the secret key.*POSTERN_SECRET_KEY/)
  await expect(third.run('key', 'adopt')).rejects.toThrow(/--force/)

  one.env.POSTERN_SECRET_KEY = (await two.run('key', 'show')).trim()
  await one.run('key', 'adopt')
  expect(await one.sql('SELECT shared FROM secret_key')).toEqual([{ shared: null }])
  delete third.env.POSTERN_SECRET_KEY
  await expect(third.run('key', 'show')).rejects.toThrow(/lacks the secret key/)
})

test('SIGTERM lets open transactions finish, turns the rest away, and fails the health check', async () => {
  const [idle, addressing, writing] = await Promise.all([1, 2, 3].map(() => dial(two.smtpPort)))
  for (const session of [idle, addressing, writing]) await session.ask('EHLO mail.example.net')
  for (const session of [addressing, writing]) await session.ask('MAIL FROM:<sender@example.net>')
  for (const command of [`RCPT TO:<${BOB}>`, 'DATA']) await writing.ask(command)
  writing.socket.write(letter({ subject: 'half written' }))
  const exit = once(two.server, 'exit')
  two.server.kill('SIGTERM')

  expect(await idle.reply()).toMatch(/^421 4.3.2/)
  expect((await fetch(`${two.url}/healthz`)).status).toBe(503)
  expect((await dial(two.smtpPort)).greeting).toBe('closed')
  expect(await writing.ask('.')).toMatch(/^250/)
  expect(await writing.ask('MAIL FROM:<sender@example.net>')).toMatch(/^421/)
  for (const command of [`RCPT TO:<${BOB}>`, 'DATA']) await addressing.ask(command)
  expect(await addressing.ask(`${letter({ subject: 'just begun' })}.`)).toMatch(/^250/)
  expect(await exit).toEqual([0, null])

  await one.start()
  for (const subject of ['half written', 'just begun']) await mailServer.next(subject)
})

test('a node stops when a newer Postern migrates its database, and is refused after that', async () => {
  const exit = once(one.server, 'close')
  await one.sql(`INSERT INTO _migrations (name) VALUES ('9999_later'); NOTIFY postern_change, 'schema'`)
  expect(await exit).toEqual([1, null])
  expect(one.output).toContain('A newer Postern has changed this database (9999_later)')
  await expect(one.run('queue', 'list')).rejects.toThrow(/A newer Postern/)
})
