import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { apiClient, logIn } from './rig/api.js'
import { startMailServer } from './rig/mail-server.js'
import { PASSWORD, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'

const PIXEL = Buffer.from('R0lGODlhAQABAAAAACwAAAAAAQABAAACAkwBADs=', 'base64')

let postern
let operator
let deputy
let boss
let acme
let acmeServer

const items = async (call, path) => (await call.ok('GET', path)).items
const limit = (change) => operator.ok('PATCH', `/tenants/${acme.id}`, change)
const replyTo = async (to, more) => (await postern.send({ to, ...more })).reply
const refusal = (status, text) => ({ status, body: { error: expect.stringContaining(text) } })

beforeAll(async () => {
  postern = await startPostern({ accounts: '@example.org=1\nmaster=1\ndeputy=1\nann=2' })
  acmeServer = await startMailServer()
  operator = await logIn(postern, 'master@example.org')
  deputy = await logIn(postern, 'deputy@example.org')
  await deputy.ok('PUT', '/routes/default', { hosts: [`127.0.0.1:${postern.mailServer.port}`] })
  acme = await operator.ok('POST', '/tenants', {
    name: 'Acme',
    master: 'boss@acme.example',
    mailServer: `127.0.0.1:${acmeServer.port}`,
  })
  boss = await logIn(postern, 'boss@acme.example')
  await boss.ok('POST', '/accounts', { address: 'wile@acme.example' })
})
afterAll(async () => {
  await postern.destroy()
  await acmeServer.close()
})

test('a tenant comes whole or not at all, and a domain has one tenant', async () => {
  expect(acme.link).toContain('/password#')
  expect((await boss.ok('GET', '/session')).rights).toMatchObject({ runTenant: true, runInstallation: false })
  expect(await operator('POST', '/tenants', { name: 'thief', master: 'x@acme.example' })).toMatchObject(
    refusal(400, 'already in use'),
  )
  expect(await boss('POST', '/domains', { name: 'example.org' })).toMatchObject(
    refusal(400, 'already in use'),
  )
  expect((await items(operator, '/tenants')).map(({ name }) => name)).toEqual(['acme', 'default'])

  for (const call of [deputy, boss]) await call.ok('POST', '/domains', { name: 'wanted.example' })
  const claim = (await items(operator, '/domain-claims')).find(({ tenant }) => tenant === 'acme')
  await operator.ok('POST', `/domain-claims/${claim.id}/approval`)
  expect(await items(boss, '/domains')).toContainEqual(
    expect.objectContaining({ name: 'wanted.example', proof: null }),
  )
  expect(JSON.stringify(await items(deputy, '/domains'))).not.toContain('wanted')
  expect(JSON.stringify(await items(deputy, '/audit'))).not.toContain('acme')
})

test('one message to two tenants tells neither about the other', async () => {
  const headers = { To: 'undisclosed-recipients:;' }
  const to = ['ann@example.org', 'wile@acme.example', 'nobody@acme.example', 'nobody@example.org']
  await postern.send({ to, headers, subject: 'For both' })
  await postern.send({ to, headers, subject: 'Held for both', body: GTUBE })
  for (const [server, call, own, other] of [
    [postern.mailServer, deputy, 'ann@example.org', 'acme'],
    [acmeServer, boss, 'wile@acme.example', 'example.org'],
  ]) {
    const copy = await server.next('For both')
    expect(copy.to).toEqual([own])
    const [held] = await items(call, '/messages?scope=tenant')
    const paths = ['/tracking', '/dashboard', '/queue', '/audit', `/messages/${held.id}`]
    const seen = JSON.stringify([
      copy.text,
      ...(await Promise.all(paths.map((path) => call.ok('GET', path)))),
    ])
    expect(seen).toContain(own)
    expect(seen).not.toContain(other)
  }
})

describe('hosts that a master enters', () => {
  test('stay allowed if they were in use before the second tenant', async () => {
    await deputy.ok('PUT', '/routes/default', { hosts: [`127.0.0.1:${postern.mailServer.port}`], tls: 'off' })
    expect((await deputy.ok('POST', '/routes/default/test')).hosts[0].isUp).toBe(true)
    expect(await deputy('PUT', '/routes/default', { hosts: [`127.0.0.1:${acmeServer.port}`] })).toMatchObject(
      refusal(400, 'operator allows'),
    )
  })

  test('are saved only within the allowed networks', async () => {
    const save = (host) => boss('PUT', '/routes/wanted.example', { hosts: [`${host}:${acmeServer.port}`] })
    expect(await save('127.0.0.2')).toMatchObject(refusal(400, 'operator allows'))
    await limit({ networks: ['127.0.0.2'] })
    expect((await save('127.0.0.2')).status).toBe(204)
    for (const host of ['127.0.0.3', '[::ffff:127.0.0.3]', 'localhost'])
      expect(await save(host)).toMatchObject(refusal(400, 'operator allows'))
    await boss.ok('DELETE', '/routes/wanted.example')
  })

  test('are checked again at each connection, and the mail waits meanwhile', async () => {
    await postern.set('network.tenantRanges', ['127.0.0.1'], '--installation')
    await expect
      .poll(
        async () =>
          (await boss('PUT', '/routes/acme.example', { hosts: [`localhost:${acmeServer.port}`] })).status,
      )
      .toBe(204)
    await operator.ok('PATCH', '/layers/installation', { reset: ['network.tenantRanges'] })
    await postern.send({ to: 'wile@acme.example', subject: 'Fenced in' })
    await expect
      .poll(() => items(boss, '/queue'))
      .toMatchObject([{ state: 'waiting', lastReply: expect.stringContaining('operator allows') }])
    expect((await boss.ok('POST', '/routes/acme.example/test')).hosts[0].isUp).toBe(false)
    expect(await operator('DELETE', `/tenants/${acme.id}?name=acme`)).toMatchObject(
      refusal(400, '1 message in the queue'),
    )
    await limit({ networks: ['127.0.0.1'] })
    await boss.ok('POST', '/queue/flush')
    await acmeServer.next('Fenced in')
  })
})

describe('limits', () => {
  test('accounts: every way in counts, and inactive ones do not', async () => {
    await limit({ maxAccounts: 2 })
    expect(await boss('POST', '/accounts', { address: 'third@acme.example' })).toMatchObject(
      refusal(400, 'the limit is 2'),
    )
    await expect(postern.import('accounts', 'third@acme.example=2', '--tenant', 'acme')).rejects.toThrow(
      'the limit is 2',
    )
    const { id } = await boss.ok('POST', '/accounts', { address: 'third@acme.example', type: 9 })
    expect(await boss('PATCH', `/accounts/${id}`, { type: 2 })).toMatchObject(refusal(400, 'the limit is 2'))
    await limit({ maxAccounts: 3 })
    const race = await Promise.all(
      [1, 2, 3, 4].map((number) => boss('POST', '/accounts', { address: `racer${number}@acme.example` })),
    )
    expect(race.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400])
  })

  test('rate and suspension defer one tenant’s mail, and no other’s', async () => {
    await limit({ maxMessagesPerHour: 2 })
    const codes = []
    for (let count = 0; count < 3; count++)
      codes.push(
        (await postern.send({ to: ['wile@acme.example', 'ann@example.org'] })).rcpt
          .map((reply) => reply.slice(0, 3))
          .join(),
      )
    expect(codes).toEqual(['250,250', '250,250', '451,250'])
    await postern.run('tenant', 'set', 'acme', '--max-messages-per-hour', 'none')
    await postern.run('tenant', 'suspend', 'acme')
    await expect.poll(() => replyTo('wile@acme.example')).toMatch(/^451 .*suspended/)
    expect(await replyTo('ann@example.org')).toMatch(/^250/)
    await postern.run('tenant', 'resume', 'acme')
    await expect.poll(() => replyTo('wile@acme.example')).toMatch(/^250/)
    boss = await logIn(postern, 'boss@acme.example')
  })

  test('storage: the oldest spam goes, but nothing that waits and no original; the master is told', async () => {
    await limit({ maxMegabytes: 1 })
    // About 220 kB once compressed.
    const filler = () => randomBytes(210_000).toString('base64').replace(/.{76}/g, '$&\r\n')
    const ids = {}
    for (const subject of ['original', 'waiting', 'shared', 'old', 'newer', 'newest']) {
      const to = ['wile@acme.example', ...(subject === 'shared' ? ['ann@example.org'] : [])]
      ids[subject] = (
        await postern.send({ to, subject: `Big ${subject}`, body: `${GTUBE}\r\n${filler()}` })
      ).id
    }
    await postern.sql(`UPDATE recipients SET "isEdited" = true WHERE "messageId" = $1`, [ids.original])
    acmeServer.refusals['wile@acme.example'] = '452 4.2.2 Later'
    const [{ id }] = await items(boss, `/tracking?search=${ids.waiting}`)
    await boss.ok('POST', `/messages/${id}/release`)
    await postern.sql(`UPDATE graphile_worker._private_jobs SET run_at = now() WHERE key LIKE 'quota %'`)

    expect((await acmeServer.next('storage for your mail is full')).to).toEqual(['boss@acme.example'])
    const kept = (await items(boss, '/tracking?search=Big')).filter((record) => record.isInJail)
    expect(kept.map(({ subject }) => subject)).toEqual([
      'Big newest',
      'Big newer',
      'Big waiting',
      'Big original',
    ])
    expect((await boss.ok('GET', '/organisation/usage')).bytes).toSatisfy(
      (bytes) => bytes > 800_000 && bytes < 1e6,
    )
    const [shared] = await items(deputy, `/tracking?search=${ids.shared}`)
    await deputy.ok('POST', `/messages/${shared.id}/release`)
    await postern.mailServer.next('Big shared')
    delete acmeServer.refusals['wile@acme.example']
    await boss.ok('POST', '/queue/flush')
    await acmeServer.next('Big waiting')
  })
})

test('a name and a logo show to the tenant’s own people only', async () => {
  await boss.ok('PATCH', '/organisation', { title: 'Acme & Co' })
  const svg = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>')
  expect(await boss('PUT', '/organisation/logo', svg)).toMatchObject(refusal(400, 'PNG'))
  await boss.ok('PUT', '/organisation/logo', PIXEL)
  const wile = await logIn(postern, 'wile@acme.example')
  expect(await wile.ok('GET', '/organisation')).toEqual({
    title: 'Acme & Co',
    logo: `data:image/gif;base64,${PIXEL.toString('base64')}`,
    runsOthers: false,
  })
  expect(await deputy.ok('GET', '/organisation')).toEqual({ title: '', logo: null, runsOthers: false })
})

test('an export has the tenant’s files, settings and held mail, and no secret or stranger', async () => {
  await boss.ok('PATCH', '/layers/tenant', {
    set: { 'blacklists.zones': [{ zone: 'bl.example', key: 'hush-key' }] },
  })
  await boss.ok('PUT', '/routes/outgoing', {
    hosts: [`127.0.0.1:${acmeServer.port}`],
    login: 'acme',
    password: 'hush-word',
  })
  await postern.run('list', 'add', 'friends', 'pal@example.net', '--user', 'wile@acme.example')
  await postern.run('tenant', 'export', 'acme', 'acme.gz')
  await expect(postern.run('tenant', 'export', 'acme', 'acme.gz')).rejects.toThrow('Cannot create')
  const text = gunzipSync(readFileSync(join(postern.folder, 'acme.gz'))).toString()
  const records = text.trim().split('\n').map(JSON.parse)
  expect(records.find(({ kind }) => kind === 'accounts').text).toBe(
    await postern.run('export', 'accounts', '--tenant', 'acme'),
  )
  expect(records).toContainEqual({
    record: 'entry',
    user: 'wile@acme.example',
    list: 'friends',
    key: 'pal@example.net',
    value: '',
  })
  expect(
    Buffer.from(records.find(({ subject }) => subject === 'Big newest').raw, 'base64').toString(),
  ).toContain(GTUBE)
  expect(records.at(-1)).toEqual({ record: 'end' })
  expect(text).toContain('bl.example')
  expect(text).not.toMatch(/hush-|sealed|argon2|ann@example\.org"/)
  expect((await items(boss, '/audit'))[0].action).toBe('Export an organisation')
})

test('deleting takes all that is the tenant’s, and nothing that is another’s', async () => {
  const rules = [
    { action: 'reject', range: '127.0.0.9', tenant: 'acme' },
    { action: 'relay', range: '127.0.0.10', tenant: 'acme' },
  ]
  await operator.ok('PUT', '/access-list', { rules })
  await expect(postern.run('tenant', 'delete', 'acme')).rejects.toThrow('--yes')
  await expect(postern.run('tenant', 'delete', 'default', '--yes')).rejects.toThrow('last operator')
  expect(await operator('DELETE', `/tenants/${acme.id}?name=other`)).toMatchObject(
    refusal(400, 'type its short name'),
  )
  await expect.poll(() => items(boss, '/queue')).toEqual([])
  await operator.ok('DELETE', `/tenants/${acme.id}?name=acme`)

  await expect.poll(() => replyTo('wile@acme.example')).toMatch(/^550/)
  expect(
    (await apiClient(postern)('POST', '/session', { email: 'boss@acme.example', password: PASSWORD })).status,
  ).toBe(401)
  expect(await postern.sql(`SELECT subject FROM messages WHERE subject LIKE 'Big%'`)).toEqual([
    { subject: 'Big shared' },
  ])
  expect((await operator.ok('GET', '/access-list')).rules).toMatchObject([{ action: 'reject' }])
  const [held] = await items(deputy, '/tracking?search=Held for both')
  await deputy.ok('POST', `/messages/${held.id}/release`)
  await postern.mailServer.next('Held for both')
})
