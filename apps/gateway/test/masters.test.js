import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { logIn } from './rig/api.js'
import { startDnsServer } from './rig/dns-server.js'
import { startMailServer } from './rig/mail-server.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'

let dns
let postern
let operator
let master

beforeAll(async () => {
  dns = await startDnsServer({
    'example.net': { A: ['127.0.0.1'], TXT: ['v=spf1 ip4:127.0.0.0/8 -all'] },
    'mail.example.net': { A: ['127.0.0.1'] },
    '1.0.0.127.in-addr.arpa': { PTR: ['mail.example.net'] },
    '1.0.0.127.closed.example': { A: ['127.0.0.2'] },
  })
  postern = await startPostern({ accounts: `${ACCOUNTS}deputy=1\n`, env: { POSTERN_DNS: dns.address } })
  operator = await logIn(postern, 'master@example.org')
  master = await logIn(postern, 'deputy@example.org')
})
afterAll(async () => {
  await postern.destroy()
  dns.close()
})

const items = async (path, call = master) => (await call.ok('GET', path)).items
const accountPath = async (address) => `/accounts/${(await items(`/accounts?search=${address}`))[0].id}`
const replyTo = async (to, more) => (await postern.send({ to, ...more })).reply
const refusal = (status, text) => ({ status, body: { error: expect.stringContaining(text) } })

describe('accounts', () => {
  test('a new account and its alias take mail, and a renamed one keeps its old address', async () => {
    const { id } = await master.ok('POST', '/accounts', {
      address: ' Kim@Example.ORG',
      aliases: ['k@example.org'],
    })
    await postern.send({ to: 'k@example.org', subject: 'By alias' })
    expect((await postern.mailServer.next('By alias')).to).toEqual(['kim@example.org'])
    expect(await master.ok('PATCH', `/accounts/${id}`, { address: 'kim.lee@example.org' })).toMatchObject({
      address: 'kim.lee@example.org',
      aliases: ['k@example.org', 'kim@example.org'],
    })
    await postern.send({ to: 'kim@example.org', body: GTUBE, subject: 'Orphan' })
    await master.ok('DELETE', `/accounts/${id}`)
    await expect.poll(() => replyTo('k@example.org')).toMatch(/^550/)
    const [held] = await items('/messages?scope=tenant')
    await master.ok('POST', `/messages/${held.id}/release`)
    expect((await postern.mailServer.next('Orphan')).to).toEqual(['kim.lee@example.org'])
  })

  test.each([
    [{ address: 'ann@example.org' }, 'already an account'],
    [{ address: 'new@example.org', aliases: ['BOB@example.org'] }, 'already an account'],
    [{ address: 'new@elsewhere.example' }, 'not one of your domains'],
    [{ address: 'new one@example.org' }, 'not an address'],
    [{ address: 'new\u0000@example.org' }, 'not an address'],
    [{ address: 'new@example.org', aliases: ['a\u0000@example.org'] }, 'not an address'],
    [{ address: 'new@example.org', type: 7 }, 'account types'],
  ])('%j is refused whole', async (body, cause) => {
    expect(await master('POST', '/accounts', body)).toMatchObject(refusal(400, cause))
    expect(await items('/accounts?search=new')).toEqual([])
  })

  test('pages, and takes a search as plain text', async () => {
    const first = await master.ok('GET', '/accounts?limit=3')
    const rest = await items(`/accounts?cursor=${first.next}`)
    expect([...first.items, ...rest].map(({ address }) => address.split('@')[0])).toEqual([
      'ann',
      'bob',
      'deputy',
      'master',
    ])
    for (const search of ['%25', '_', '%00']) expect(await items(`/accounts?search=${search}`)).toEqual([])
  })

  test('a master cannot touch an operator, or become one', async () => {
    const path = await accountPath('master@')
    expect(await master('PATCH', path, { aliases: ['boss@example.org'] })).toMatchObject(
      refusal(403, 'operator'),
    )
    expect(await master('DELETE', path)).toMatchObject(refusal(403, 'operator'))
    expect(await master('PATCH', '/accounts', { ids: [path.split('/')[2]], type: 9 })).toMatchObject(
      refusal(403, 'operator'),
    )
    expect(await master('PATCH', await accountPath('deputy@'), { isOperator: true })).toMatchObject(
      refusal(403, 'operator'),
    )
    expect(await operator('PATCH', path, { isOperator: false })).toMatchObject(refusal(400, 'last operator'))
  })

  test('the last master stays, and the command line can always make another', async () => {
    await postern.run('tenant', 'add', 'solo', '--master', 'one@solo.example')
    const solo = ['--tenant', 'solo']
    await expect(postern.run('account', 'remove', 'one@solo.example', ...solo)).rejects.toThrow('last master')
    await expect(
      postern.run('account', 'set', 'one@solo.example', '--type', 'inactive', ...solo),
    ).rejects.toThrow('last master')
    await expect(postern.import('accounts', 'one@solo.example=2', ...solo)).rejects.toThrow('last master')
    await postern.run(
      'account',
      'add',
      'two@solo.example',
      '--type',
      'master',
      '--alias',
      'b@solo.example',
      ...solo,
    )
    await expect(postern.run('account', 'remove', 'b@solo.example', ...solo)).rejects.toThrow('is an alias')
    await postern.run('account', 'remove', 'one@solo.example', ...solo)
    expect(await postern.json('account', 'list', ...solo)).toMatchObject([
      { address: 'two@solo.example', type: 1, isOperator: false },
    ])
    await postern.run('tenant', 'delete', 'solo', '--yes')
  })

  test('a change of type ends open logins, however it is made; an alias does not', async () => {
    const [ann, bob] = [await logIn(postern, 'ann@example.org'), await logIn(postern, 'bob@example.org')]
    await master.ok('PATCH', await accountPath('ann@'), { type: 2, aliases: ['annie@example.org'] })
    expect((await ann('GET', '/session')).status).toBe(200)
    await master.ok('PATCH', await accountPath('ann@'), { type: 3 })
    await postern.import('accounts', 'bob@example.org=3')
    for (const call of [ann, bob]) expect((await call('GET', '/session')).status).toBe(401)
  })
})

describe('domains', () => {
  test('a master’s domain takes effect once DNS proves it', async () => {
    const { proof } = await master.ok('POST', '/domains', { name: 'Second.example', primary: 'example.org' })
    expect(await replyTo('ann@second.example')).toMatch(/^550/)
    expect(await master('POST', '/accounts', { address: 'x@second.example' })).toMatchObject(
      refusal(400, 'not one of your'),
    )
    expect(await master('POST', '/domains/second.example/proof')).toMatchObject(refusal(400, 'no TXT record'))
    dns.zone[proof.name] = { TXT: ['postern-domain=someone-else'] }
    expect(await master('POST', '/domains/second.example/proof')).toMatchObject(refusal(400, 'another value'))
    dns.zone[proof.name].TXT.push(proof.value)
    await master.ok('POST', '/domains/second.example/proof')
    await expect.poll(() => replyTo('annie@second.example')).toMatch(/^250/)
    expect((await master.ok('POST', '/accounts', { address: 'lee@example.org' })).aliases).toEqual([
      'lee@second.example',
    ])
  })

  test('Postern finds a proof by itself, and an operator needs none', async () => {
    const { proof } = await master.ok('POST', '/domains', { name: 'later.example' })
    await master.ok('POST', '/domains', { name: 'approved.example' })
    await master.ok('POST', '/domains', { name: 'never.example' })
    dns.zone[proof.name] = { TXT: [proof.value] }
    await postern.sql(`SELECT graphile_worker.add_job('prove')`)
    await postern.run('domain', 'approve', 'approved.example')
    expect((await operator.ok('POST', '/domains', { name: 'own.example' })).proof).toBeNull()
    const waiting = async () =>
      (await items('/domains')).filter((domain) => domain.proof).map(({ name }) => name)
    await expect.poll(waiting).toEqual(['never.example'])
  })

  test('a domain goes with its aliases, but not from under its accounts', async () => {
    expect(await master('DELETE', '/domains/example.org')).toMatchObject(refusal(400, 'still has 5 accounts'))
    await master.ok('DELETE', '/domains/second.example')
    expect(await postern.run('export', 'accounts')).not.toContain('second.example')
  })
})

describe('routes, the queue and tracking', () => {
  test('a route is tested without mail, and its password is never shown or sent elsewhere', async () => {
    const onAuth = ({ username, password }, _, done) =>
      password === 'hush-hush' ? done(null, { user: username }) : done(new Error('No'))
    const server = await startMailServer({ onAuth })
    const route = { hosts: [`127.0.0.1:${server.port}`], login: 'gateway' }
    const trial = async () => (await master.ok('POST', '/routes/own.example/test')).hosts[0]
    await master.ok('PUT', '/routes/own.example', { ...route, password: 'wrong' })
    expect((await trial()).isUp).toBe(false)
    await master.ok('PUT', '/routes/own.example', { ...route, password: 'hush-hush' })
    await master.ok('PUT', '/routes/own.example', route)
    expect(await trial()).toMatchObject({ isUp: true, detail: 'Connected with TLS, and logged in.' })
    expect(server.messages).toEqual([])
    const moved = { ...route, hosts: [`127.0.0.1:${postern.mailServer.port}`] }
    expect(await master('PUT', '/routes/own.example', moved)).toMatchObject(refusal(400, 'password again'))
    expect(JSON.stringify([await items('/routes'), await items('/audit')])).not.toContain('hush')
    await server.close()
  })

  test('every try is a step, through a failure and a retry to the server’s reply', async () => {
    const queued = async () => (await items('/queue?search=stubborn'))[0]
    postern.mailServer.refusals['bob@example.org'] = '452 4.2.2 Mailbox full'
    const { id } = await postern.send({ to: 'bob@example.org', subject: 'Stubborn' })
    await expect.poll(queued).toMatchObject({ state: 'waiting', attempts: 1 })
    postern.mailServer.refusals['bob@example.org'] = '550 5.1.1 Gone'
    await master.ok('POST', `/queue/${(await queued()).id}/retry`)
    await expect.poll(queued, { timeout: 20_000 }).toMatchObject({ state: 'failed' })
    delete postern.mailServer.refusals['bob@example.org']
    await master.ok('POST', `/queue/${(await queued()).id}/retry`)
    await expect.poll(queued).toBeUndefined()

    const [{ steps, status }] = await items(`/tracking?search=${id}`)
    const host = `127.0.0.1:${postern.mailServer.port}`
    expect(status.title).toBe('Delivered')
    expect(steps.map(({ title }) => title)).toEqual([
      'Received',
      'Judged good',
      'Queued for bob@example.org',
      `Deferred at ${host}`,
      `Failed at ${host}`,
      `Accepted by ${host}`,
    ])
    expect(steps.slice(3).map(({ detail }) => detail.slice(0, 3))).toEqual(['452', '550', '250'])
  })

  test('tracking finds refusals, pages across kinds, and filters', async () => {
    const from = 'sought@example.net'
    for (const to of ['ann@example.org', 'nobody@example.org', 'someone@foreign.example'])
      await postern.send({ from, to, body: GTUBE })
    const first = await master.ok('GET', '/tracking?search=SOUGHT&limit=2')
    const records = [...first.items, ...(await items(`/tracking?search=sought&cursor=${first.next}`))]
    expect(records.map(({ to, status }) => `${to} ${status.title}`)).toEqual([
      'someone@foreign.example Refused',
      'nobody@example.org Refused',
      'ann@example.org Held',
    ])
    expect(await items('/tracking?search=sought&outcome=jailed')).toHaveLength(1)
    expect(await items('/tracking?until=2001-01-01T00:00:00%2B02:00')).toEqual([])
    expect((await master('GET', '/tracking?cursor=nonsense')).status).toBe(400)
    expect((await master('GET', '/tracking?scope=installation')).status).toBe(403)
  })
})

test('the dashboard counts verdicts, and names the findings behind released mail', async () => {
  const before = (await master.ok('GET', '/dashboard')).totals
  const headers = { From: 'busy@example.net' }
  for (let count = 0; count < 6; count++)
    await postern.send({
      to: ['ann@example.org', 'annie@example.org', 'no@example.org'],
      headers,
      body: count < 2 ? GTUBE : 'Notes.',
    })
  await master.ok('POST', `/messages/${(await items('/messages?scope=tenant'))[0].id}/release`)
  const { totals, series, senders, recipients, mistakes } = await master.ok(
    'GET',
    '/dashboard?days=1&offset=330',
  )
  const { good, spam, refused, released } = before
  expect(totals).toEqual({
    good: good + 8,
    spam: spam + 4,
    trash: 0,
    refused: refused + 6,
    released: released + 1,
  })
  expect(series).toHaveLength(24)
  expect(series[0].at).toContain(':30:00')
  expect(series.at(-1).good + series.at(-2).good).toBe(totals.good)
  expect(senders[0]).toEqual({ address: 'busy@example.net', good: 8, spam: 4 })
  expect(recipients[0].address).toBe('ann@example.org')
  expect(mistakes.find(({ analyzer }) => analyzer === 'gtube')).toMatchObject({
    released: totals.released,
    held: totals.spam,
  })
  expect((await postern.json('stats', '--tenant', 'default')).totals).toEqual(totals)
})

test('DNS lists show their health, and what is remembered of a sender can be forgotten', async () => {
  await master.ok('PATCH', '/layers/tenant', {
    set: { 'blacklists.zones': [{ zone: 'fine.example', key: 'private' }, { zone: 'closed.example' }] },
  })
  expect(await items('/dns-lists')).toEqual([
    { zone: 'fine.example', kind: 'address', health: 'healthy', suspendedAt: null },
    { zone: 'closed.example', kind: 'address', health: 'broken', suspendedAt: null },
  ])
  await master.ok('PATCH', '/layers/tenant', {
    set: { 'greylist.enabled': true },
    reset: ['blacklists.zones'],
  })
  for (const from of ['one@example.net', 'two@example.net'])
    expect(await replyTo('bob@example.org', { from })).toMatch(/^451/)
  const [{ key }] = await items('/senders/greylist?search=ONE@')
  expect(await master.ok('DELETE', `/senders/greylist?key=${encodeURIComponent(key)}`)).toEqual({ count: 1 })
  expect(await items('/senders/greylist')).toMatchObject([{ key: expect.stringContaining('two@') }])
  await master.ok('PATCH', '/layers/tenant', { reset: ['greylist.enabled'] })
})

test('only an operator edits the access list, and only operators see that in the audit log', async () => {
  const rules = [
    { action: 'reject', range: '127.0.0.8/255.255.255.248' },
    { action: 'relay', range: '127.0.0.9' },
  ]
  expect((await master('PUT', '/access-list', { rules })).status).toBe(403)
  const { version } = await operator.ok('GET', '/access-list')
  await operator.ok('PUT', '/access-list', { rules, version })
  expect(await operator('PUT', '/access-list', { rules: [], version })).toMatchObject(
    refusal(400, 'Someone else'),
  )
  expect(
    await operator('PUT', '/access-list', { rules: [{ action: 'relay', range: '::/0' }] }),
  ).toMatchObject(refusal(400, 'open relay'))
  expect((await operator.ok('GET', '/access-list')).rules.map((rule) => rule.isHidden)).toEqual([false, true])
  expect(await operator.ok('GET', '/access-list/match?address=127.0.0.9')).toEqual({
    action: 'reject',
    range: '127.0.0.8/29',
  })
  await expect.poll(() => replyTo('ann@example.org', { client: '127.0.0.9' })).toMatch(/^554/)

  expect(await items('/audit?search=access', operator)).toMatchObject([
    { actor: 'master@example.org', target: expect.stringContaining('added reject 127.0.0.8/29') },
  ])
  expect(await items('/audit?search=access')).toEqual([])
  expect(await items('/audit?search=approved.example')).toMatchObject([
    { actor: 'command line' },
    { actor: 'deputy@example.org', action: 'Add a domain' },
  ])
})
