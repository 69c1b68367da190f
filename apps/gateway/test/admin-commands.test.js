import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { logIn } from './rig/api.js'
import { PROGRAM, withFile } from './rig/mime.js'
import { startPostern } from './rig/postern.js'
import { dial, dotStuff, letter } from './rig/smtp-client.js'

const VERBS = ['STAT', 'CSTA', 'KILL', 'WLST', 'BLST', 'CTRK', 'LTRK', 'STRK', 'COBK', 'LCFG', 'HOLD']
const STRANGER = '127.0.0.9'

let postern
let admin

async function open(options) {
  const session = await dial(postern.smtpPort, options)
  onTestFinished(session.close)
  return session
}

/** A sender who is in the middle of a message. */
async function midMessage(sender, client = STRANGER) {
  const session = await open({ client })
  for (const command of [
    'EHLO mail.example.net',
    `MAIL FROM:<${sender}>`,
    'RCPT TO:<ann@example.org>',
    'DATA',
  ])
    await session.ask(command)
  const id = new RegExp(`Connection (\\S+) ${client} receiving from=<${sender}>`).exec(
    await admin.ask('STAT'),
  )[1]
  return { ...session, id }
}

const seen = async () =>
  Object.fromEntries((await postern.json('state', 'list', 'seen')).map(({ key, count }) => [key, count]))

beforeAll(async () => {
  postern = await startPostern()
  await postern.set('network.xclientFrom', ['127.0.0.1'])
  await postern.set('network.proxyFrom', ['127.0.0.8'])
  await postern.import('spammers', 'listed@example.net')
  admin = await dial(postern.smtpPort)
})
afterAll(() => {
  admin.close()
  return postern.destroy()
})

test('only admin networks may use them, never through a proxy; anyone may EXIT', async () => {
  const proxied = await open({ client: '127.0.0.8', first: 'PROXY TCP4 127.0.0.1 127.0.0.1 1000 25\r\n' })
  const named = await open()
  expect(await named.ask('XCLIENT ADDR=127.0.0.1')).toMatch(/^220/)
  for (const session of [await open({ client: STRANGER }), proxied, named]) {
    for (const verb of VERBS) expect(await session.ask(`${verb} x`)).toMatch(/^550 5\.7\.1/)
    expect(await session.ask('exit')).toMatch(/^221/)
  }
})

test('STAT counts, and CSTA starts again', async () => {
  await postern.send()
  expect(await admin.ask('stat')).toMatch(
    /^250-Since .*Messages: 1, .*Recipients delivered: 1.*250 Connection/s,
  )
  await admin.ask('CSTA')
  expect(await admin.ask('STAT')).toContain('Messages: 0,')
})

test('KILL ends a connection with 421, and delivers no fragment', async () => {
  const sender = await midMessage('cut@example.net')
  sender.socket.write(letter({ subject: 'Fragment' }))
  expect(await admin.ask(`KILL ${sender.id}`)).toMatch(/^250/)
  expect(await sender.reply()).toMatch(/^421/)
  expect(await sender.ask('.')).toBe('closed')
  await postern.settle()
  expect(await postern.sql(`SELECT FROM messages WHERE sender = 'cut@example.net'`)).toEqual([])
  expect(await admin.ask('KILL nothing')).toMatch(/^501 .*no such connection/)
})

test('WLST delivers one message, made safe, and BLST jails one', async () => {
  const listed = await midMessage('listed@example.net')
  await admin.ask(`WLST ${listed.id}`)
  await listed.ask(dotStuff(withFile('setup.exe', PROGRAM).raw))
  expect((await postern.mailServer.next('smtp.allowed')).text).not.toContain(
    PROGRAM.toString('base64').slice(0, 40),
  )
  for (const command of ['MAIL FROM:<listed@example.net>', 'RCPT TO:<ann@example.org>', 'DATA'])
    await listed.ask(command)
  await listed.ask(dotStuff(letter({ subject: 'The next one' })))

  const plain = await midMessage('plain@example.net')
  await admin.ask(`BLST ${plain.id}`)
  await plain.ask(dotStuff(letter({ subject: 'Held by hand' })))
  const held = await postern.json('jail', 'list', '--kind', 'spam')
  expect(held.map((item) => item.subject)).toEqual(['Held by hand', 'The next one'])
})

test('HOLD keeps out new connections but admins’, and lets open ones finish', async () => {
  const sender = await midMessage('early@example.net')
  await admin.ask('HOLD')
  expect((await postern.send({ client: STRANGER })).reply).toMatch(/^421/)
  expect((await open()).greeting).toMatch(/^220/)
  expect(await sender.ask(dotStuff(letter()))).toMatch(/^250/)
  await expect.poll(() => postern.json('node', 'list')).toMatchObject([{ isHolding: true }])
  await postern.run('node', 'resume', (await postern.json('node', 'list'))[0].id)
  await expect.poll(async () => (await postern.send({ client: STRANGER })).reply).toMatch(/^250/)
})

test('the tracking list counts unlisted senders, and is saved, edited, loaded and cleared', async () => {
  await admin.ask('CTRK')
  const from = (address) => ({
    from: address,
    headers: { From: address },
    to: ['ann@example.org', 'bob@example.org'],
  })
  for (const address of ['a@shop.example', 'A@shop.example', 'b@shop.example', 'listed@example.net'])
    await postern.send(from(address))
  expect(await admin.ask('STRK')).toContain('Wrote 3 entries')
  expect(await seen()).toEqual({ 'shop.example': 3, 'a@shop.example': 2, 'b@shop.example': 1 })

  const file = join(postern.env.POSTERN_DATA_DIR, 'logs/tracking.txt')
  const saved = readFileSync(file, 'utf8')
  writeFileSync(file, `${saved}nonsense\n`)
  expect(await admin.ask('LTRK')).toMatch(/^501 .*line 5: expected a count/)
  writeFileSync(file, '')
  expect(await admin.ask('LTRK')).toMatch(/^501 .*is empty/)
  writeFileSync(file, saved.replace(/.*b@shop.*\n/, ''))
  await admin.ask('LTRK')
  await postern.run('state', 'block', 'a@shop.example')
  expect(await seen()).toEqual({ 'shop.example': 3 })
  expect(await postern.run('export', 'spammers')).toContain('a@shop.example')
  await admin.ask('CTRK')
  expect(await seen()).toEqual({})
})

test('COBK forgets trapped clients only, and LCFG reads what changed unannounced', async () => {
  await postern.sql(`INSERT INTO sender_state (scope, "tenantId", kind, key, count, "expiresAt")
    SELECT id, id, 'traps', key, 1, now() + interval '1 day' FROM tenants, unnest(ARRAY['client 192.0.2.1', 'link x.example']) AS key`)
  await admin.ask('COBK')
  expect((await postern.json('state', 'list', 'traps')).map(({ key }) => key)).toEqual(['link x.example'])

  await postern.sql(
    `SET session_replication_role = replica; INSERT INTO settings (layer, key, value) VALUES ('installation', 'smtp.banner', '"Reloaded"')`,
  )
  expect((await open()).greeting).not.toContain('Reloaded')
  await admin.ask('LCFG')
  await expect.poll(async () => (await open()).greeting).toContain('Reloaded')
})

test('an operator sees a connection from elsewhere, and blocks its client', async () => {
  const sender = await midMessage('slow@example.net', '127.0.0.7')
  await expect
    .poll(() => postern.json('connection', 'list'))
    .toContainEqual(expect.objectContaining({ id: sender.id, stage: 'receiving' }))
  await (await logIn(postern, 'master@example.org')).ok('POST', `/connections/${sender.id}`, {
    order: 'block',
  })
  expect(await sender.reply()).toMatch(/^421/)
  await expect.poll(async () => (await postern.send({ client: '127.0.0.7' })).reply).toMatch(/^554/)
})
