import { generate } from 'selfsigned'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { createHostGuard } from '../src/accounts/host-guard.ts'
import { createChanges } from '../src/database/changes.ts'
import { createRouter } from '../src/delivery/router.ts'
import { dkimKey } from './rig/dkim.js'
import { startDnsServer } from './rig/dns-server.js'
import { startMailServer } from './rig/mail-server.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'
import { GTUBE, letter } from './rig/smtp-client.js'

const signer = dkimKey('signed.example')
let dns
let postern
let mailServer

beforeAll(async () => {
  dns = await startDnsServer({
    ...signer.records,
    'proven.example': { TXT: ['v=spf1 ip4:127.0.0.1 -all'], A: ['127.0.0.1'] },
    'signed.example': { A: ['127.0.0.1'] },
    'example.net': { A: ['127.0.0.1'] },
    'mail.example.net': { A: ['127.0.0.1'] },
    '1.0.0.127.in-addr.arpa': { PTR: ['mail.example.net'] },
    'nomail.example': { MX: [{ preference: 0, exchange: '.' }] },
  })
  postern = await startPostern({
    accounts: `${ACCOUNTS}sales=bob\ncat@routed.example=2`,
    env: { POSTERN_DNS: dns.address },
  })
  mailServer = postern.mailServer
  await postern.run('replies', 'dkim', 'create')
  await postern.sql('UPDATE signing_keys SET "isOn" = true')
})
afterAll(async () => {
  await postern.destroy()
  dns.close()
})

const queued = async (subject) =>
  (await postern.json('queue', 'list')).filter((item) => item.subject === subject)

async function otherServer(options) {
  const server = await startMailServer(options)
  onTestFinished(server.close)
  return server
}

function refuseForNow(address, reply) {
  mailServer.refusals[address] = reply
  onTestFinished(() => delete mailServer.refusals[address])
}

describe('routes', () => {
  test('falls back to the next host, and reuses its connection', async () => {
    const [dead, backup] = [await startMailServer(), await otherServer()]
    await dead.close()
    await postern.import('domainrelay', `routed.example=127.0.0.1:${dead.port}, 127.0.0.1:${backup.port}`)
    for (const subject of ['first', 'second']) {
      await postern.send({ to: 'cat@routed.example', subject })
      expect((await backup.next(`Subject: ${subject}`)).secure).toBe(true)
    }
    expect(backup.connections).toBe(1)
  })

  test('logs in, with a password that is stored encrypted', async () => {
    const onAuth = ({ username, password }, _session, done) =>
      password === 'open sesame' ? done(null, { user: username }) : done(new Error('No'))
    const server = await otherServer({ authOptional: false, onAuth })
    const setRoute = (password) =>
      postern.pipe(
        password,
        'route',
        'set',
        'routed.example',
        `127.0.0.1:${server.port}`,
        '--login',
        'gateway',
      )
    await setRoute('wrong')
    await postern.send({ to: 'cat@routed.example', subject: 'login' })
    await expect
      .poll(() => queued('login'))
      .toMatchObject([{ state: 'waiting', lastReply: expect.stringContaining('535') }])
    await setRoute('open sesame')
    await postern.run('queue', 'flush')
    expect((await server.next('Subject: login')).user).toBe('gateway')
    expect(
      JSON.stringify([
        await postern.sql('SELECT * FROM routes'),
        await postern.run('export', 'domainrelay'),
        postern.output,
      ]),
    ).not.toContain('sesame')
  })

  test('with TLS required, waits for a server whose certificate verifies', async () => {
    const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }]
    const made = await generate([{ name: 'commonName', value: 'mail.example' }], {
      keySize: 2048,
      algorithm: 'sha256',
      extensions,
    })
    const [plain, secure] = [
      await otherServer({ disabledCommands: ['STARTTLS'] }),
      await otherServer({ key: made.private, cert: made.cert }),
    ]
    const route = [
      'route',
      'set',
      'routed.example',
      `127.0.0.1:${plain.port}`,
      `127.0.0.1:${secure.port}`,
      '--tls',
      'required',
    ]
    await postern.run(...route)
    await postern.send({ to: 'cat@routed.example', subject: 'verified' })
    await expect
      .poll(() => queued('verified'))
      .toMatchObject([{ state: 'waiting', lastReply: expect.stringContaining('certificate') }])
    await postern.run(...route, '--ca', postern.file('ca.pem', made.cert))
    await postern.run('queue', 'flush')
    await secure.next('verified')
    expect(plain.messages).toEqual([])
  })

  test('with opportunistic TLS, delivers to a server whose TLS is broken', async () => {
    const server = await otherServer({ minVersion: 'TLSv1', maxVersion: 'TLSv1' })
    await postern.run('route', 'set', 'routed.example', `127.0.0.1:${server.port}`)
    await postern.send({ to: 'cat@routed.example', subject: 'old TLS' })
    expect((await server.next('old TLS')).secure).toBe(false)
  })
})

describe('failures', () => {
  test('retries only the deferred recipient, by itself', async () => {
    refuseForNow('bob@example.org', '450 4.2.2 Full')
    await postern.send({ to: ['ann@example.org', 'bob@example.org'], subject: 'partly' })
    await expect
      .poll(() => queued('partly'))
      .toMatchObject([{ to: 'bob@example.org', state: 'waiting', lastReply: '450 4.2.2 Full' }])
    delete mailServer.refusals['bob@example.org']
    await expect
      .poll(() => mailServer.containing('partly').map((message) => message.to))
      .toEqual([['ann@example.org'], ['bob@example.org']])
  })

  test('keeps a refused message, tells the master, sends no bounce to an unproven sender, and can retry', async () => {
    refuseForNow('bob@example.org', '550 5.1.1 Unknown')
    await postern.send({ to: 'bob@example.org', from: 'victim@example.net', subject: 'refused' })
    expect(await mailServer.next('could not deliver one message')).toMatchObject({
      from: '',
      to: ['master@example.org'],
      text: expect.stringContaining('550 5.1.1 Unknown'),
    })
    await postern.settle()
    expect(mailServer.messages.flatMap((message) => message.to)).not.toContain('victim@example.net')
    delete mailServer.refusals['bob@example.org']
    await postern.run('queue', 'retry', (await queued('refused'))[0].id)
    await expect
      .poll(() => mailServer.containing('Subject: refused').map((message) => message.to[0]))
      .toContain('bob@example.org')
  })

  test.each([
    ['SPF', 'writer@proven.example', async (raw) => raw],
    ['DKIM', 'writer@signed.example', signer.sign],
  ])('bounces to a sender whom %s proves', async (_proof, from, prepare) => {
    refuseForNow('bob@example.org', '550 5.2.1 <Bob@example.org> is disabled')
    await postern.send({
      to: 'sales@example.org',
      from,
      raw: await prepare(letter({ body: 'private words', headers: { From: from, To: 'sales@example.org' } })),
    })
    await expect
      .poll(() => mailServer.messages.find((message) => message.to[0] === from))
      .toMatchObject({ from: '' })
    const { text } = mailServer.messages.find((message) => message.to[0] === from)
    expect(text).toMatch(/multipart\/report; report-type=delivery-status/)
    expect(text).toContain('Final-Recipient: rfc822; sales@example.org\r\nAction: failed\r\nStatus: 5.2.1')
    expect(text).not.toMatch(/private words|bob@/i)
    expect(text).toMatch(/^DKIM-Signature:[^:]* d=example.org;/m)
  })

  test('gives up after the retry time, and retention spares what is undelivered', async () => {
    refuseForNow('ann@example.org', '451 Later')
    await postern.set('delivery.retryHours', 0)
    for (const subject of ['expired', 'forgotten']) await postern.send({ subject, body: GTUBE })
    await postern.run(
      'jail',
      'release',
      (await postern.jail('ann@example.org')).find((item) => item.subject === 'expired').id,
    )
    await expect
      .poll(() => queued('expired'))
      .toMatchObject([{ state: 'failed', lastReply: expect.stringContaining('Gave up') }])
    const expireAfter = async (days) => {
      await postern.sql(`UPDATE recipients SET "receivedAt" = now() - make_interval(days => $1)`, [days])
      await postern.run('jail', 'expire')
      return (await postern.jail('ann@example.org')).map((item) => item.subject)
    }
    expect(await expireAfter(29)).toEqual(['forgotten', 'expired'])
    expect(await expireAfter(31)).toEqual(['expired'])
    expect(await expireAfter(91)).toEqual(['expired'])
    expect(await postern.sql(`SELECT FROM messages WHERE subject = 'forgotten'`)).toEqual([])
    delete mailServer.refusals['ann@example.org']
    await postern.run('queue', 'retry', (await queued('expired'))[0].id)
    await mailServer.next('X-Postern-Report: released')
  })

  test('looks up the recipient’s MX for outgoing mail, and fails at a null MX', async () => {
    await postern.import('access', 'relay 127.0.5.0/24')
    await postern.import('domainrelay', 'outgoing=mx')
    await postern.send({
      client: '127.0.5.1',
      from: 'ann@example.org',
      to: 'far@nomail.example',
      subject: 'null MX',
    })
    await expect
      .poll(() => queued('null MX'))
      .toMatchObject([{ state: 'failed', lastReply: expect.stringContaining('accepts no mail') }])
    await postern.run('queue', 'drop', (await queued('null MX'))[0].id)
    expect(await queued('null MX')).toEqual([])
  })
})

describe('an MX record', () => {
  // The router only names hosts: nothing connects to them.
  async function hostsFor(addresses, { via, kind = 'outgoing', isOnlyTenant }) {
    const prisma = {
      route: { findMany: async () => [{ name: 'outgoing', hosts: ['mx'], tls: 'off' }] },
      tenant: {
        findFirst: async () => (isOnlyTenant ? null : { id: 'another' }),
        findUnique: async () => ({ networks: ['127.0.9.0/24'], approvedHosts: [] }),
      },
    }
    const shared = { database: { prisma }, changes: createChanges() }
    const router = createRouter({
      ...shared,
      hosts: createHostGuard({ ...shared, layers: { read: async () => ({ tenantRanges: [] }) } }),
      dns: async (_name, type) => ({ status: 'found', records: type === 'A' ? addresses : [] }),
      directory: { domain: async () => undefined },
    })
    const hops = await router({ tenantId: 'own', kind, to: 'far@outside.example', via })
    return hops.map(({ host }) => host)
  }

  test.each([
    { via: null },
    { via: 'direct' },
    { via: 'direct', kind: 'bounce', isOnlyTenant: true },
    { via: null, kind: 'reply', isOnlyTenant: true },
  ])('leads only into networks that the operator allows: %o', async (delivery) => {
    expect(await hostsFor(['127.0.8.1', '127.0.9.1'], delivery)).toEqual(['127.0.9.1'])
    await expect(hostsFor(['127.0.8.1'], delivery)).rejects.toThrow('no network that the operator allows')
  })

  test('leads the only tenant’s own mail anywhere', async () => {
    expect(await hostsFor(['127.0.8.1'], { isOnlyTenant: true })).toEqual(['127.0.8.1'])
  })
})

test('a DKIM signature still verifies after delivery', async () => {
  const raw = await signer.sign(letter({ subject: 'signed', headers: { From: 'writer@signed.example' } }))
  await postern.send({ raw, from: 'writer@signed.example' })
  const delivered = await mailServer.next('Subject: signed')
  expect(delivered.text).toContain('dkim=pass header.d=signed.example')
  expect(await signer.verify(delivered.raw)).toBe('pass')
})
