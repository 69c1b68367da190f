import { X509Certificate } from 'node:crypto'
import { generate } from 'selfsigned'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { startMailServer } from './rig/mail-server.js'
import { Postern, startPostern } from './rig/postern.js'
import { dial, GTUBE, letter, transact } from './rig/smtp-client.js'

let postern
let mailServer

beforeAll(async () => {
  postern = await startPostern({ env: { POSTERN_SMTP_LISTEN: '127.0.0.1:0,[::1]:0' } })
  mailServer = postern.mailServer
})
afterAll(() => postern.destroy())

async function setForNow(key, value) {
  await postern.set(key, value)
  onTestFinished(() => postern.run('settings', 'reset', key))
}

async function open(options, port = postern.smtpPort) {
  const session = await dial(port, options)
  onTestFinished(session.close)
  return session
}

test('greets with its banner, offers its extensions, and takes mail over STARTTLS', async () => {
  await setForNow('smtp.banner', 'No spam, please')
  const session = await open()
  expect(session.greeting).toMatch(/^220 \S+ ESMTP No spam, please$/)
  const offered = (await session.ask('EHLO mail.example.net'))
    .split('\n')
    .slice(1)
    .map((line) => line.slice(4))
  expect(offered.sort()).toEqual(['8BITMIME', 'PIPELINING', 'SIZE 52428800', 'SMTPUTF8', 'STARTTLS'])
  await session.startTls()
  await session.ask('EHLO mail.example.net')
  await transact(session, { subject: 'encrypted' })
  expect((await mailServer.next('encrypted')).text).toContain('with ESMTPS')
})

test('uses the operator’s certificate', async () => {
  const made = await generate([{ name: 'commonName', value: 'own.example' }], { keySize: 2048 })
  const own = new Postern()
  onTestFinished(() => own.destroy())
  Object.assign(own.env, {
    POSTERN_TLS_CERT: own.file('cert.pem', made.cert),
    POSTERN_TLS_KEY: own.file('key.pem', made.private),
  })
  const session = await open({}, (await own.start()).smtpPort)
  await session.ask('EHLO mail.example.net')
  await session.startTls()
  expect(session.socket.getPeerCertificate().fingerprint256).toBe(
    new X509Certificate(made.cert).fingerprint256,
  )
})

test('takes pipelined commands over IPv6', async () => {
  const session = await open({ host: '::1' }, postern.smtpPorts[1])
  await session.ask('EHLO mail.example.net')
  const replies = [
    await session.ask('MAIL FROM:<>\r\nRCPT TO:<nobody@example.org>\r\nRCPT TO:<ann@example.org>\r\nDATA'),
    await session.reply(),
    await session.reply(),
    await session.reply(),
  ]
  expect(replies.map((reply) => reply.slice(0, 3))).toEqual(['250', '550', '250', '354'])
  await session.ask(`${letter({ subject: 'six' })}.`)
  expect(await mailServer.next('Subject: six')).toMatchObject({
    from: '',
    text: expect.stringContaining('[IPv6:::1]'),
  })
})

describe('limits', () => {
  test('drains an oversized message, answers 552, and goes on', async () => {
    await setForNow('smtp.maxMessageBytes', 2000)
    const ofSize = (size) =>
      letter({
        subject: `size ${size}`,
        body: 'x'.repeat(size - letter({ subject: `size ${size}`, body: '' }).length),
      })
    const session = await open()
    await session.ask('EHLO mail.example.net')
    expect(await session.ask('MAIL FROM:<sender@example.net> SIZE=2001')).toMatch(/^552/)
    for (const size of [2001, 3_000_000])
      expect((await transact(session, { raw: ofSize(size) })).reply).toMatch(/^552 .*2000 bytes/)
    expect((await transact(session, { raw: ofSize(2000) })).reply).toMatch(/^250/)
    await postern.settle()
    expect(mailServer.containing('Subject: size')).toHaveLength(1)
  })

  test.each(['resetAndDestroy', 'end'])(
    'accepts nothing when the client breaks off in mid-DATA (%s)',
    async (how) => {
      const session = await open()
      for (const command of [
        'EHLO mail.example.net',
        `MAIL FROM:<${how}@example.net>`,
        'RCPT TO:<ann@example.org>',
        'DATA',
      ])
        await session.ask(command)
      session.socket.write(letter({ subject: 'half' }), () => session.socket[how]())
      await expect.poll(() => postern.json('track', `${how}@`)).toMatchObject([{ outcome: 'refused' }])
      expect((await postern.send()).reply).toMatch(/^250/)
      await postern.settle()
      expect(mailServer.containing('Subject: half')).toEqual([])
    },
  )

  test('defers recipients past the limit', async () => {
    await setForNow('smtp.maxRecipients', 2)
    const { rcpt, reply } = await postern.send({
      to: ['ann@example.org', 'bob@example.org', 'master@example.org'],
    })
    expect([...rcpt, reply].map((line) => line.slice(0, 3))).toEqual(['250', '250', '452', '250'])
  })

  test('limits connections from one address and in all', async () => {
    await setForNow('smtp.maxConnections', 21)
    const held = await Promise.all(Array.from({ length: 20 }, () => open({ client: '127.0.0.7' })))
    expect(held.every((session) => session.greeting.startsWith('220'))).toBe(true)
    expect((await open({ client: '127.0.0.7' })).greeting).toMatch(/^421 .*from your address/)
    expect((await open({ client: '127.0.0.8' })).greeting).toMatch(/^220/)
    expect((await open({ client: '127.0.0.9' })).greeting).toMatch(/^421 4.3.2 Too many connections/)
    held[0].close()
    await expect.poll(async () => (await open({ client: '127.0.0.7' })).greeting).toMatch(/^220/)
  })

  test('takes an address of 900 bytes, and one in needless quotes', async () => {
    const ofLength = (length) => `ann+${'x'.repeat(length - 16)}@example.org`
    const to = [ofLength(900), ofLength(901), '"bob"@example.org', '"far@outside.example"@example.org']
    const { rcpt, reply } = await postern.send({ from: ofLength(900), to, subject: 'long' })
    expect([...rcpt, reply].map((line) => line.slice(0, 3))).toEqual(['250', '501', '250', '550', '250'])
    expect((await postern.send({ from: ofLength(901) })).reply).toMatch(/^501 .*900 bytes/)
  })

  test('takes a message with 100 Received lines, and calls more a loop', async () => {
    const after = (hops) => postern.send({ raw: 'Received: by hop.example\r\n'.repeat(hops) + letter() })
    expect((await after(100)).reply).toMatch(/^250/)
    expect((await after(101)).reply).toMatch(/^554 .*loop/)
  })

  test('hangs up on an idle client', async () => {
    await setForNow('smtp.idleSeconds', 1)
    expect(await (await open()).reply()).toMatch(/^421 Timeout/)
  })
})

describe('the access list and outgoing mail', () => {
  const inside = { client: '127.0.5.3', from: 'ann@example.org', body: GTUBE }
  const first = ['--tenant', 'default']

  beforeAll(async () => {
    await postern.import(
      'access',
      'analyze 127.0.5.2 255.255.255.255\nrelay 127.0.5.0 255.255.255.0\nreject 127.0.4.0/22',
    )
    await postern.run('tenant', 'add', 'other')
    await postern.import('accounts', 'eve@other.example=1', '--tenant', 'other')
  })

  test('follows the first rule that matches', async () => {
    expect((await postern.send({ client: '127.0.6.1' })).reply).toMatch(/^554/)
    await expect
      .poll(() => postern.json('track', '127.0.6.1'))
      .toMatchObject([{ outcome: 'refused', reason: expect.stringMatching(/^554/) }])
    expect((await postern.send({ ...inside, client: '127.0.5.2', to: 'far@outside.example' })).reply).toMatch(
      /^550/,
    )
    await postern.send({ ...inside, to: 'far@outside.example', subject: 'outgoing' })
    expect((await mailServer.next('Subject: outgoing')).text).not.toContain('X-Postern-Score')
  })

  test('relays only in the tenant’s own name, or in none', async () => {
    for (const from of ['stranger@example.net', 'eve@other.example'])
      expect((await postern.send({ ...inside, from, to: 'far@outside.example' })).reply).toMatch(/^550/)
    expect((await postern.send({ ...inside, from: '', to: 'far@outside.example' })).reply).toMatch(/^250/)
  })

  test('analyses mail to another tenant', async () => {
    await postern.send({ ...inside, to: 'eve@other.example', subject: 'across' })
    expect(await postern.jail('eve@other.example')).toMatchObject([{ subject: 'across' }])
    expect(await postern.json('jail', 'list', ...first)).toEqual([])
  })

  test('uses a smarthost for outside addresses only', async () => {
    const smarthost = await startMailServer()
    onTestFinished(smarthost.close)
    await postern.run('route', 'set', 'outgoing', `127.0.0.1:${smarthost.port}`, ...first)
    await postern.send({ ...inside, to: ['far@outside.example', 'bob@example.org'], subject: 'two ways' })
    expect((await smarthost.next('two ways')).to).toEqual(['far@outside.example'])
    expect((await mailServer.next('two ways')).to).toEqual(['bob@example.org'])
  })

  test('stops a loop, and keeps the message', async () => {
    await postern.run('route', 'set', 'other.example', `127.0.0.1:${postern.smtpPort}`, '--tenant', 'other')
    await postern.send({ to: 'eve@other.example', subject: 'round and round' })
    const failed = {
      subject: 'round and round',
      state: 'failed',
      lastReply: expect.stringContaining('mail loop'),
    }
    await expect
      .poll(() => postern.json('queue', 'list', '--tenant', 'other'))
      .toContainEqual(expect.objectContaining(failed))
  })

  test('defers a suspended tenant’s mail', async () => {
    await postern.sql(`UPDATE tenants SET suspended = true WHERE name = 'other'`)
    expect((await postern.send({ to: 'eve@other.example' })).reply).toMatch(/^451/)
  })
})
