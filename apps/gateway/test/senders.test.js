import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startDnsServer } from './rig/dns-server.js'
import { startMailServer } from './rig/mail-server.js'
import { startPostern } from './rig/postern.js'
import { dial, GTUBE, letter, transact } from './rig/smtp-client.js'

const ZONE = {
  'example.net': { A: ['127.0.0.1'] },
  'friend.example': { A: ['127.0.0.1'], TXT: ['v=spf1 ip4:127.0.1.1 ~all'] },
  'large.example': { A: ['127.0.0.1'], TXT: ['v=spf1 ip4:127.0.20.0/23 -all'] },
  '2.2.0.127.bl.example': { A: ['127.0.0.2'] },
  '3.2.0.127.bl.example': { A: ['127.255.255.254'] },
  '1.30.0.127.allow.example': { A: ['127.0.0.2'] },
}
const first = ['--tenant', 'default']
let dns
let postern

beforeAll(async () => {
  dns = await startDnsServer({ ...ZONE })
  postern = await startPostern({ env: { POSTERN_DNS: dns.address } })
  await postern.run('tenant', 'add', 'other')
  await Promise.all([
    postern.import('accounts', 'eve@other.example=1', '--tenant', 'other'),
    postern.import('friends', 'friend.example', ...first),
    postern.import('badwords', 'zebra=250', ...first),
    postern.set(
      'blacklists.zones',
      [
        { zone: 'bl.example', points: 300 },
        { zone: 'allow.example', points: -10 },
      ],
      ...first,
    ),
  ])
})
afterAll(async () => {
  await postern.destroy()
  dns.close()
})

async function setForNow(key, value, ...flags) {
  await postern.set(key, value, ...flags)
  onTestFinished(() => postern.run('settings', 'reset', key, ...flags))
}

/** The stored outcome of one recipient, with its findings' points by name. */
async function outcomeOf({ id, reply }, address = 'ann@example.org') {
  expect(reply).toMatch(/^250/)
  const [row] = await postern.sql(
    'SELECT action, findings, client FROM recipients JOIN messages ON messages.id = "messageId" WHERE messages.id = $1 AND address = $2',
    [id, address],
  )
  return {
    ...row,
    points: Object.fromEntries(
      row.findings.map(({ analyzer, code, points }) => [`${analyzer}.${code}`, points]),
    ),
  }
}
const judge = async (mail) => outcomeOf(await postern.send(mail), [mail.to ?? 'ann@example.org'].flat()[0])

test('a proven friend passes, and the same From from elsewhere is judged on its content', async () => {
  const mail = { from: 'kim@friend.example', headers: { From: 'kim@friend.example' } }
  expect(await judge({ ...mail, body: 'A zebra', subject: 'proven', client: '127.0.1.1' })).toMatchObject({
    action: 'delivered',
    points: { 'friends.friend': -20_000 },
  })
  expect((await postern.mailServer.next('Subject: proven')).text).toContain(
    'spf=pass smtp.mailfrom=friend.example',
  )
  expect(await judge({ ...mail, body: 'A zebra', client: '127.0.1.2' })).toMatchObject({
    action: 'jailed',
    points: { 'friends.forged-friend': 0 },
  })
  expect((await judge({ ...mail, client: '127.0.1.2' })).action).toBe('delivered')
})

test('a listed client gets the zone’s points, and an error code gets none', async () => {
  expect(await judge({ client: '127.0.2.2' })).toMatchObject({
    action: 'jailed',
    points: { 'blacklists.listed': 300 },
  })
  expect(await judge({ client: '127.0.2.3' })).toMatchObject({
    action: 'delivered',
    points: { 'blacklists.abstained': 0 },
  })
})

test('a list that names everyone is suspended, the operator is told once, and it comes back when mended', async () => {
  dns.zone['1.0.0.127.bl.example'] = { A: ['127.0.0.2'] }
  for (const _ of [1, 2])
    expect(await judge({ client: '127.0.2.2' })).toMatchObject({
      action: 'delivered',
      points: { 'blacklists.suspended': 0 },
    })
  await postern.settle()
  expect(postern.mailServer.containing('has suspended a DNS list')).toMatchObject([
    { to: ['master@example.org'] },
  ])
  expect(await postern.attempt(['blacklists', 'check', ...first])).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/bl\.example +broken/),
  })
  delete dns.zone['1.0.0.127.bl.example']
  expect((await judge({ client: '127.0.2.2' })).action).toBe('jailed')
})

test('with DNS dropping every query, good mail is delivered and its report says who abstained', async () => {
  await setForNow('scanning.dnsSeconds', 0.5)
  dns.isSilent = true
  const { action, points } = await judge({
    client: '127.0.3.1',
    from: 'kim@silent.example',
    helo: 'mail.silent.example',
    headers: { From: 'kim@silent.example' },
  })
  dns.isSilent = false
  expect(action).toBe('delivered')
  expect(points).toEqual(
    Object.fromEntries(
      ['authentication', 'validsender', 'client', 'envelope', 'blacklists'].map((id) => [
        `${id}.abstained`,
        0,
      ]),
    ),
  )
})

describe('who the client is', () => {
  const behind = `Received: from out.example ([127.0.2.2]) by relay.example\r\n${letter()}`

  test('a trusted relay, by a name that moves, hands on the first outside hop', async () => {
    await setForNow('network.trustedRelays', ['relay.example'])
    dns.zone['relay.example'] = { A: ['127.0.4.1'] }
    expect(await judge({ raw: behind, client: '127.0.4.1' })).toMatchObject({
      client: '127.0.2.2',
      points: { 'blacklists.listed': 300 },
    })
    dns.zone['relay.example'] = { A: ['127.0.4.2'] }
    expect((await judge({ raw: behind, client: '127.0.4.1' })).client).toBe('127.0.4.1')
    expect((await postern.send({ client: '127.0.4.2', to: 'far@outside.example' })).reply).toMatch(/^550/)
  })

  test('a local network’s connections are not checked, but its mail is', async () => {
    await setForNow('network.localNetworks', ['127.0.2.0/24'])
    expect((await judge({ client: '127.0.2.2', body: 'A zebra' })).points).toEqual({
      'badwords.bad-word': 250,
    })
  })

  async function converse(options, ...commands) {
    const session = await dial(postern.smtpPort, options)
    onTestFinished(session.close)
    const replies = []
    for (const command of commands) replies.push(await session.ask(command))
    return { session, replies }
  }

  test('PROXY and XCLIENT are believed only from listed addresses', async () => {
    await Promise.all([
      setForNow('network.proxyFrom', ['127.0.5.0/24']),
      setForNow('network.xclientFrom', ['127.0.6.0/24']),
    ])
    const header = 'PROXY TCP4 127.0.2.2 127.0.0.1 40000 25\r\n'
    const proxied = await converse({ client: '127.0.5.1', first: header }, 'EHLO a.example')
    expect((await outcomeOf(await transact(proxied.session, {}))).client).toBe('127.0.2.2')
    const named = await converse(
      { client: '127.0.6.1' },
      'EHLO a.example',
      'XCLIENT ADDR=127.0.2.2',
      'EHLO a.example',
    )
    expect((await outcomeOf(await transact(named.session, {}))).client).toBe('127.0.2.2')
    const stranger = await converse(
      { client: '127.0.7.1' },
      header.trim(),
      'EHLO a.example',
      'XCLIENT ADDR=127.0.2.2',
    )
    expect(stranger.replies.map((reply) => reply.slice(0, 3))).toEqual(['500', '250', '550'])
    expect((await outcomeOf(await transact(stranger.session, {}))).client).toBe('127.0.7.1')
  })

  test('talking before the greeting earns points, and loses no mail', async () => {
    await setForNow('throttle.greetingPauseSeconds', 0.5)
    const { session } = await converse({ client: '127.0.8.1', first: 'EHLO a.example\r\n' })
    expect([session.greeting, await session.reply()].map((reply) => reply.slice(0, 3))).toEqual([
      '220',
      '250',
    ])
    expect((await outcomeOf(await transact(session, {}))).points['client.early-talker']).toBe(100)
  })
})

test('greylisting defers a stranger until it retries, by its network or its proven domain', async () => {
  await Promise.all([
    setForNow('greylist.enabled', true, ...first),
    setForNow('greylist.delaySeconds', 300, ...first),
  ])
  const code = async (mail) => (await postern.send(mail)).reply.slice(0, 3)
  const large = { from: 'a@large.example' }
  expect(
    await Promise.all([code({ client: '127.0.10.1' }), code({ client: '127.0.20.1', ...large })]),
  ).toEqual(['451', '451'])
  expect(await code({ client: '127.0.10.1' })).toBe('451')
  await postern.sql(
    `UPDATE sender_state SET "firstAt" = "firstAt" - interval '301 seconds' WHERE kind = 'greylist'`,
  )
  expect([
    await code({ client: '127.0.11.1' }),
    await code({ client: '127.0.10.9' }),
    await code({ client: '127.0.21.1', ...large }),
  ]).toEqual(['451', '250', '250'])
  const skipping = [
    { client: '127.0.10.1', from: 'new@example.net' },
    { client: '127.0.1.1', from: 'kim@friend.example' },
    { client: '127.0.30.1' },
    { client: '127.0.12.1', to: 'eve@other.example' },
  ]
  expect(await Promise.all(skipping.map(code))).toEqual(['250', '250', '250', '250'])
  expect(await code({ client: '127.0.13.1', from: 'kim@friend.example' })).toBe('451')

  dns.queries.length = 0
  const to = ['ann@example.org', 'bob@example.org', 'master@example.org']
  await code({ client: '127.0.13.1', from: 'kim@friend.example', to })
  // SPF is asked for at MAIL, and then once for all recipients.
  expect(dns.queries.filter((query) => query === 'TXT friend.example').length).toBeLessThan(3)

  expect((await postern.json('state', 'list', 'retried')).map((row) => row.key).sort()).toEqual([
    '127.0.10.0/24',
    'large.example',
  ])
  await postern.run('state', 'clear', 'retried', '127.0.10')
  await postern.sql(`UPDATE sender_state SET "expiresAt" = now() WHERE kind = 'greylist'`)
  expect(await code({ client: '127.0.10.1' })).toBe('451')
})

test('a trap jails for the master, and scores other mail in its own tenant only, until it expires', async () => {
  await setForNow('traps.addresses', ['trap@example.org'], ...first)
  const body = 'See https://shop.example/'
  const sent = await postern.send({
    client: '127.0.40.1',
    to: ['trap@example.org', 'ann@example.org', 'eve@other.example'],
    subject: 'trapped',
    body,
  })
  expect(await postern.jail('master@example.org')).toMatchObject([
    { subject: 'trapped', to: 'trap@example.org' },
  ])
  const trapPoints = ({ points }) => Object.keys(points).filter((name) => name.startsWith('traps.'))
  expect([trapPoints(await outcomeOf(sent)), trapPoints(await outcomeOf(sent, 'eve@other.example'))]).toEqual(
    [['traps.also-trapped'], []],
  )
  expect(trapPoints(await judge({ client: '127.0.40.1', body })).sort()).toEqual([
    'traps.trapped-client',
    'traps.trapped-link',
  ])
  await setForNow('traps.addresses', ['trap@other.example'], '--tenant', 'other')
  expect(trapPoints(await judge({ client: '127.0.40.1', body, to: 'eve@other.example' }))).toEqual([])

  await postern.import('access', 'relay 127.0.41.0/24', ...first)
  await postern.send({
    client: '127.0.41.1',
    from: 'bob@example.org',
    to: 'trap@example.org',
    body: 'Missed this: https://missed.example/',
  })
  expect((await postern.json('state', 'list', 'traps')).map((row) => row.key).sort()).toEqual([
    'client 127.0.40.1',
    'link missed.example',
    'link shop.example',
  ])
  await postern.sql(`UPDATE sender_state SET "expiresAt" = now() WHERE kind = 'traps'`)
  expect(trapPoints(await judge({ client: '127.0.40.1', body }))).toEqual([])
})

test('a history of spam costs points, and decays', async () => {
  const client = '127.0.50.1'
  for (let count = 0; count < 8; count++) await postern.send({ client, body: 'A zebra' })
  expect((await judge({ client })).points['reputation.poor']).toBe(40)
  await postern.sql(`UPDATE sender_state SET "lastAt" = now() - interval '28 days' WHERE kind = 'reputation'`)
  expect((await judge({ client })).points).not.toHaveProperty(['reputation.poor'])
})

test('state is pruned of what has expired, and to its bound', async () => {
  await postern.sql(
    `INSERT INTO sender_state (scope, kind, key, count, "expiresAt") SELECT 'installation', 'callouts', n::text, 1, now() + (n - 5) * interval '1 hour' FROM generate_series(1, 200010) AS n`,
  )
  await postern.sql(`SELECT graphile_worker.add_job('prune')`)
  const count = async (where) =>
    Number(
      (await postern.sql(`SELECT count(*) FROM sender_state WHERE kind = 'callouts' AND ${where}`))[0].count,
    )
  await expect.poll(() => count('true'), { interval: 500 }).toBeLessThanOrEqual(200_000)
  expect(await count('"expiresAt" < now()')).toBe(0)
  await postern.run('state', 'clear', 'callouts')
})

test('a rate limit defers one address, and a guesser is slowed', async () => {
  await Promise.all([
    setForNow('throttle.messagesPerHour', 2),
    setForNow('throttle.freeGuesses', 1),
    setForNow('throttle.guessDelaySeconds', 30),
  ])
  const replies = []
  for (const client of ['127.0.60.1', '127.0.60.1', '127.0.60.1', '127.0.60.2'])
    replies.push((await postern.send({ client })).reply.slice(0, 3))
  expect(replies).toEqual(['250', '250', '451', '250'])
  const session = await dial(postern.smtpPort, { client: '127.0.61.1' })
  for (const command of ['EHLO a.example', 'MAIL FROM:<>']) await session.ask(command)
  expect(await session.ask('RCPT TO:<guess1@example.org>')).toMatch(/^550/)
  expect(
    await Promise.race([
      session.ask('RCPT TO:<guess2@example.org>'),
      postern.json('state', 'list', 'guesses').then(() => 'still waiting'),
    ]),
  ).toBe('still waiting')
  session.close()
})

test('spam is refused during SMTP only when that holds for every recipient', async () => {
  await setForNow('refusal.score', 500, ...first)
  expect((await postern.send({ client: '127.0.70.1', body: GTUBE })).reply).toBe(
    '550 5.7.1 The message was refused as spam, by these checks: gtube',
  )
  expect(
    (await judge({ client: '127.0.70.1', body: GTUBE, to: ['ann@example.org', 'eve@other.example'] })).action,
  ).toBe('jailed')
  expect((await judge({ client: '127.0.70.1', body: 'A zebra' })).action).toBe('jailed')
})

test('the null sender can be refused, but not for postmaster', async () => {
  await setForNow('envelope.refuseNullSender', true, ...first)
  expect(
    (await postern.send({ from: '', to: ['ann@example.org', 'postmaster@example.org'] })).rcpt.map((reply) =>
      reply.slice(0, 3),
    ),
  ).toEqual(['550', '250'])
})

test('call-outs reach loopback only when it is listed, and are cached and limited', async () => {
  const server = await startMailServer()
  onTestFinished(server.close)
  server.refusals['ghost@example.net'] = '550 5.1.1 Unknown'
  await Promise.all([
    setForNow('validsender.callOut', 'mailbox', ...first),
    setForNow('network.callOutPort', server.port),
  ])
  const ask = async (from) =>
    Object.keys((await judge({ client: '127.0.80.1', from })).points).filter((name) =>
      name.startsWith('validsender.'),
    )
  expect([await ask('ghost@example.net'), server.connections]).toEqual([['validsender.abstained'], 0])
  await setForNow('network.callOutRanges', ['127.0.0.1'])
  expect([
    await ask('ghost@example.net'),
    await ask('ghost@example.net'),
    await ask('kim@example.net'),
  ]).toEqual([['validsender.no-mailbox'], ['validsender.no-mailbox'], []])
  expect([server.connections, server.messages]).toEqual([2, []])
  for (let count = 0; count < 10; count++) await ask(`kim${count}@example.net`)
  expect(server.connections).toBe(10)
  await server.close()
  expect(await ask('kim@large.example')).toEqual(['validsender.no-answer'])
})
