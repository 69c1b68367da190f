import dnsPacket from 'dns-packet'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { withBudget } from '../src/dns/budget.ts'
import { createResolver } from '../src/dns/resolver.ts'
import { mayCall } from '../src/senders/call-outs.ts'
import { compileNetworks } from '../src/senders/networks.ts'
import { forwarded } from './findings/senders.js'
import { startDnsServer } from './rig/dns-server.js'
import { scan } from './rig/scan.js'
import { GTUBE, letter } from './rig/smtp-client.js'

const pointsOf = ({ findings }, analyzer) =>
  findings.filter((each) => each.analyzer === analyzer).reduce((sum, each) => sum + each.points, 0)

describe('the resolver', () => {
  async function start(zone) {
    const server = await startDnsServer(zone)
    onTestFinished(server.close)
    return { server, dns: createResolver([{ host: '127.0.0.1', port: server.port }]) }
  }

  test('caches answers and absences for their TTL, and asks once for many', async () => {
    const { server, dns } = await start({ 'a.example': { A: ['192.0.2.1'], ttl: 1 } })
    server.negativeTtl = 1
    const askAll = () =>
      Promise.all([
        dns('A.example', 'A'),
        dns('a.example.', 'A'),
        dns('a.example', 'MX'),
        dns('b.example', 'A'),
      ])
    expect((await askAll()).map((answer) => answer.status)).toEqual([
      'found',
      'found',
      'no-records',
      'no-name',
    ])
    await askAll()
    expect(server.queries).toHaveLength(3)
    await vi.waitUntil(async () => (await askAll()) && server.queries.length >= 6, {
      timeout: 20_000,
      interval: 200,
    })
  })

  test('takes no failure for an absence, keeps none, and moves on to the next server', async () => {
    const { server, dns } = await start({ 'a.example': 'SERVFAIL' })
    expect((await dns('a.example', 'A')).status).toBe('failed')
    const { server: second } = await start({ 'a.example': { A: ['192.0.2.1'] } })
    expect(
      (
        await createResolver([server, second].map(({ port }) => ({ host: '127.0.0.1', port })))(
          'a.example',
          'A',
        )
      ).status,
    ).toBe('found')
    server.zone = second.zone
    expect((await dns('a.example', 'A')).status).toBe('found')
  })

  test('fetches a long answer over TCP', async () => {
    const { dns } = await start({ 'a.example': { TXT: ['x'.repeat(3000)] } })
    expect((await dns('a.example', 'TXT')).records[0].join('')).toHaveLength(3000)
  })

  test('takes no echo for an answer, and goes to TCP after a reply that is cut in mid-record', async () => {
    const { server, dns } = await start({ 'a.example': { A: ['192.0.2.1'] } })
    server.overUdp = (query, reply) => [
      dnsPacket.encode(query),
      dnsPacket.encode({ ...reply, flags: dnsPacket.TRUNCATED_RESPONSE }).subarray(0, -2),
    ]
    expect((await dns('a.example', 'A')).records).toEqual(['192.0.2.1'])
  })

  test('asks for no name past 253 bytes or label past 63, and only so many at once', async () => {
    const { server } = await start({})
    const dns = createResolver([{ host: '127.0.0.1', port: server.port }], undefined, 2)
    const [label, name] = ['x'.repeat(63), `${'x.'.repeat(126)}x`]
    const answers = await Promise.all(
      [`x${label}`, `x${name}`, label, name, 'third'].map((each) => dns(each, 'A')),
    )
    expect(server.queries.sort()).toEqual([`A ${name}`, `A ${label}`])
    expect(answers.at(-1).status).toBe('failed')
    expect((await dns('third', 'A')).status).toBe('no-name')
  })

  test('a message gets 300 questions, and none after its time', async () => {
    const resolve = (name) => (name === 'slow' ? new Promise(() => {}) : Promise.resolve({ status: 'found' }))
    const many = withBudget(resolve, 60)
    const answers = await Promise.all(Array.from({ length: 301 }, (_, index) => many.dns(`n${index}`, 'A')))
    many.finish()
    const { dns } = withBudget(resolve, 0.01)
    answers.push(await dns('quick', 'A'), await dns('slow', 'A'), await dns('late', 'A'))
    expect(answers.slice(299).map(({ status }) => status)).toEqual([
      'found',
      'failed',
      'found',
      'failed',
      'failed',
    ])
  })

  test('a trusted relay stays one while half of its look-up fails', async () => {
    const { server, dns } = await start({ 'both.example': { A: ['192.0.2.1'], AAAA: ['2001:db8::1'] } })
    const standingOf = compileNetworks(['both.example'], [], dns)
    await expect.poll(async () => (await standingOf('192.0.2.1')).trusted).toBeDefined()
    server.zone['both.example'].A = 'SERVFAIL'
    expect((await standingOf('192.0.2.1')).trusted).toBeDefined()
  })
})

test('only a trusted sealer overrides DMARC, and proves a friend', async () => {
  const friend = { lists: { friends: ['example.net'] } }
  expect(await scan({ ...forwarded(['other.example']), ...friend })).toMatchObject({
    verdict: 'spam',
    score: 300,
    authentication: { arc: { result: 'pass' } },
  })
  expect((await scan(forwarded(['forwarder.example']))).score).toBe(0)
  expect((await scan({ ...forwarded(['forwarder.example']), ...friend })).score).toBe(-20_000)
})

test('a failed look-up gives no points anywhere', async () => {
  const zone = new Proxy(
    {},
    { get: () => 'SERVFAIL', getOwnPropertyDescriptor: () => ({ configurable: true }) },
  )
  const { score, findings } = await scan({
    zone,
    headers: { From: 'bob@example.org' },
    settings: { 'blacklists.presets': ['spamcop'] },
  })
  expect(score).toBe(0)
  expect(
    findings
      .filter((each) => each.code === 'abstained')
      .map((each) => each.analyzer)
      .sort(),
  ).toEqual(['authentication', 'blacklists', 'client', 'envelope', 'validsender'])
})

test.each(['exists:%{i}.%{d}', 'exists:%{i}.%{D2}', 'exists:%{i}.%{d1r}.example', 'ptr'])(
  'in an included SPF record, %s is about the included domain',
  async (term) => {
    const zone = {
      'example.net': { TXT: ['v=spf1 include:provider.example -all'] },
      'provider.example': { TXT: [`v=spf1 ${term} -all`] },
      '192.0.2.1.provider.example': { A: ['127.0.0.2'] },
      '1.2.0.192.in-addr.arpa': { PTR: ['out.provider.example'] },
      'out.provider.example': { A: ['192.0.2.1'] },
    }
    const codesFrom = async (address) =>
      (await scan({ zone, client: { address } })).findings.map((finding) => finding.code)
    expect(await codesFrom('192.0.2.1')).toContain('spf-pass')
    expect(await codesFrom('192.0.2.2')).toContain('spf-fail')
  },
)

describe('DNS lists', () => {
  const withPreset = async (preset, name, record, rest) =>
    pointsOf(
      await scan({
        zone: { [name]: { A: [record].flat() } },
        settings: { 'blacklists.presets': [preset] },
        ...rest,
      }),
      'blacklists',
    )

  test.each([
    ['spamhaus-zen', '1.2.0.192.zen.spamhaus.org', ['127.0.0.11', '127.0.0.4'], 200],
    ['spamhaus-zen', '1.2.0.192.zen.spamhaus.org', '127.255.255.254', 0],
    ['spamhaus-dbl', 'example.net.dbl.spamhaus.org', '127.0.1.102', 80],
    ['spamhaus-dbl', 'example.net.dbl.spamhaus.org', '127.0.1.255', 0],
    ['dnswl', '1.2.0.192.list.dnswl.org', '127.0.5.2', -50],
    ['dnswl', '1.2.0.192.list.dnswl.org', '127.0.10.3', 0],
    ['uribl', 'example.net.multi.uribl.com', '127.0.0.6', 180],
    ['uribl', 'example.net.multi.uribl.com', '127.0.0.1', 0],
    ['surbl', 'example.net.multi.surbl.org', '127.0.0.255', 0],
    ['surbl', 'example.net.multi.surbl.org', '198.51.100.8', 0],
  ])('%s: %s answering %s gives %d', async (preset, name, record, points) => {
    expect(await withPreset(preset, name, record)).toBe(points)
  })

  test('check links and the greeting by their registered domain, and IPv6 by nibbles', async () => {
    expect(
      await withPreset('uribl', 'shop.co.uk.multi.uribl.com', '127.0.0.2', {
        body: 'https://www.shop.co.uk/',
      }),
    ).toBe(180)
    expect(
      await withPreset('uribl', 'other.example.multi.uribl.com', '127.0.0.2', {
        client: { helo: 'mail.other.example' },
      }),
    ).toBe(180)
    expect(
      await withPreset('spamcop', `1.${'0.'.repeat(23)}8.b.d.0.1.0.0.2.bl.spamcop.net`, '127.0.0.2', {
        client: { address: '2001:db8::1' },
      }),
    ).toBe(100)
  })

  test('check earlier hops only for the codes that suit that', async () => {
    const hop = { headers: { Received: 'from home ([198.51.100.7]) by mail.example.net' } }
    expect(await withPreset('spamhaus-zen', '7.100.51.198.zen.spamhaus.org', '127.0.0.2', hop)).toBe(200)
    expect(await withPreset('spamhaus-zen', '7.100.51.198.zen.spamhaus.org', '127.0.0.10', hop)).toBe(0)
    expect(await withPreset('spamcop', '7.100.51.198.bl.spamcop.net', '127.0.0.2', hop)).toBe(0)
  })

  test.each([
    ['127.0.0.2', 'dropped'],
    ['127.0.0.10', 'delivered'],
  ])('give the zone’s action only to a code without points of its own: %s is %s', async (record, action) => {
    const codes = [{ code: '127.0.0.2' }, { code: '127.0.0.10', points: 20 }]
    const settings = { 'blacklists.zones': [{ zone: 'a.example', action: 'drop', codes }] }
    expect((await scan({ zone: { '1.2.0.192.a.example': { A: [record] } }, settings })).action).toBe(action)
  })

  test('cap the credit of allow lists, and keep an access key out of what is stored', async () => {
    const zones = [
      { zone: 'a.example', points: -80, key: 'secret' },
      { zone: 'b.example', points: -80 },
    ]
    const result = await scan({
      zone: {
        '1.2.0.192.secret.a.example': { A: ['127.0.0.2'] },
        '1.2.0.192.b.example': { A: ['127.0.0.2'] },
      },
      settings: { 'blacklists.zones': zones },
    })
    expect(pointsOf(result, 'blacklists')).toBe(-100)
    expect(JSON.stringify([result.findings, result.dnsAnswers])).not.toContain('secret')
  })
})

test.each([
  ['from out.example (out.example [198.51.100.7]) by relay (Postfix)', '198.51.100.7', 'out.example'],
  ['from [203.0.113.9] (unknown [198.51.100.7]) by relay', '198.51.100.7', '[203.0.113.9]'],
  [
    'from host.example ([198.51.100.7] helo=[203.0.113.9]) by relay with esmtp (Exim)',
    '198.51.100.7',
    '[203.0.113.9]',
  ],
  ['from [198.51.100.7] (helo=out.example) by relay', '198.51.100.7', 'out.example'],
  ['from unknown (HELO 203.0.113.9) (198.51.100.7) by relay', '198.51.100.7', '203.0.113.9'],
  ['from out.example (2001:db8::7) by relay (10.0.0.1)', '2001:db8::7', 'out.example'],
])('behind a trusted relay, "%s" names the client', async (line, address, helo) => {
  const raw = `Received: from inner ([192.0.2.2]) by relay\r\nReceived: ${line}\r\nReceived: from forged ([203.0.113.1]) by out.example\r\n${letter()}`
  expect((await scan({ raw, trusted: ['192.0.2.0/24'] })).client).toEqual({ address, helo })
})

describe('what a tenant learns', () => {
  const TRAP = { trap: 'this', tenant: { settings: { 'traps.addresses': ['ann@example.org'] } } }
  const body = ['shop.example', 'www.w3.org', 'www.paypal.com', 'example.org', 'youtube.com', 'bit.ly']
    .map((host) => `https://${host}/a`)
    .join(' ')
  const listed = async (options) =>
    (await scan({ ...TRAP, body, zone: {}, ...options })).lessons[0].memories.map((memory) => memory.key)

  test('a trap lists the client and its links, but no bounce, shared sender, local user or honest site', async () => {
    expect(await listed({})).toEqual(['client 192.0.2.1', 'link shop.example'])
    expect(await listed({ sender: '' })).toEqual([])
    expect(await listed({ client: { isLocal: true } })).toEqual(['link shop.example'])
    expect(
      await listed({ sender: 'bob@example.org', zone: { 'example.org': { TXT: ['v=spf1 +all'] } } }),
    ).toEqual(['link shop.example'])
    expect(
      await listed({
        zone: {
          '1.2.0.192.in-addr.arpa': { PTR: ['out.google.com'] },
          'out.google.com': { A: ['192.0.2.1'] },
        },
      }),
    ).toEqual(['link shop.example'])
  })

  test('reputation follows the tenant’s verdict, never a user’s lists or GTUBE', async () => {
    const lesson = async (options) => (await scan(options)).lessons[0].reputation
    expect(await lesson({ lists: { spammers: ['example.net'] } })).toEqual({
      keys: ['client 192.0.2.1'],
      isSpam: false,
    })
    expect(
      (await lesson({ tenant: { lists: { badwords: ['notes=300'] } }, lists: { friends: ['example.net'] } }))
        .isSpam,
    ).toBe(true)
    expect(await lesson({ body: GTUBE })).toBeUndefined()
  })

  test('reputation is worth at most half the spam threshold', async () => {
    const ports = {
      recall: async (_tenant, kind, [key]) => (kind === 'reputation' ? [{ key, good: 0, spam: 1000 }] : []),
    }
    expect(
      (await scan({ ports, settings: { 'score.spam': 100, 'reputation.points': { poor: 500 } } })).score,
    ).toBe(50)
  })
})

// Judged as text: nothing here is ever dialled.
test.each([
  '127.0.0.1',
  '10.1.2.3',
  '172.16.0.1',
  '192.168.1.1',
  '169.254.1.1',
  '100.64.0.1',
  '0.0.0.0',
  '::1',
  'fe80::1',
  'fd00::1',
  '::ffff:10.1.2.3',
])('a call-out may not go to %s unless it is listed', (address) => {
  expect([mayCall(address, []), mayCall(address, [address])]).toEqual([false, true])
})
