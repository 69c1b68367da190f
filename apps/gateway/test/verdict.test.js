import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { decide } from '../src/scanning/verdict.ts'
import { dkimKey } from './rig/dkim.js'
import { scan } from './rig/scan.js'
import { GTUBE, letter } from './rig/smtp-client.js'

const THRESHOLDS = { spam: 190, stop: 1000, trash: 10_200 }
const found = (...points) => points.map((each) => ({ analyzer: 'a', code: 'c', detail: '', points: each }))

describe('thresholds', () => {
  test.each([
    [[190], {}, 'good', 190],
    [[191], {}, 'spam', 191],
    [[10_200], {}, 'spam', 10_200],
    [[10_201], {}, 'trash', 10_201],
    [[600, 600, 600], {}, 'spam', 1200],
    [[600, 600, 600], { stop: 0 }, 'spam', 1800],
    [[600, 600, 600, -1700], {}, 'good', 100],
    [[100, 100, 100], { stop: 50 }, 'spam', 200],
    [[150], { trash: 100 }, 'good', 150],
  ])('%j with %j is %s', (points, changes, verdict, score) => {
    expect(decide(found(...points), { ...THRESHOLDS, ...changes })).toMatchObject({ verdict, score })
  })

  test('neither the order nor the stop decides between good and spam', () => {
    const property = fc.property(
      fc.array(fc.integer({ min: -800, max: 800 })),
      fc.nat(2000),
      (points, stop) => {
        const isGood = points.reduce((sum, each) => sum + each, 0) <= 190
        const [forwards, backwards] = [points, points.toReversed()].map((order) =>
          decide(found(...order), { ...THRESHOLDS, stop }),
        )
        expect([forwards.verdict === 'good', backwards.score]).toEqual([isGood, forwards.score])
      },
    )
    fc.assert(property, { seed: 1 })
  })
})

describe('ranks', () => {
  const everyList = {
    friends: ['sender@example.net'],
    spammers: ['example.net'],
    mailinglists: ['bob@example.org'],
    badwords: ['morning=500'],
  }
  test.each([
    ['GTUBE over a friend', { body: GTUBE }, [], 1000],
    ['a friend over a spammer', {}, [], -20_000],
    ['a spammer over a mailing list', {}, ['friends'], 10_000],
    ['a mailing list over points', {}, ['friends', 'spammers'], -20_000],
    ['points last', {}, ['friends', 'spammers', 'mailinglists'], 500],
  ])('%s', async (_name, content, without, score) => {
    const lists = Object.fromEntries(Object.entries(everyList).filter(([name]) => !without.includes(name)))
    expect((await scan({ ...content, lists })).score).toBe(score)
  })
})

describe('lists', () => {
  test.each([
    ['SENDER@Example.Net', 'sender@example.net', 'sender2@example.net'],
    ['sender@example.net', 'sender+tag@example.net', 'sender@example.net.example'],
    ['example.net', 'kim@mail.example.net', 'kim@badexample.net'],
    ['*@example.net', 'kim@example.net', 'kim@mail.example.net'],
    ['*example.net', 'kim@badexample.net', 'example.net@other.example'],
    ['news*@*.example.net', 'newsletter@a.example.net', 'mynews@a.example.net'],
    ['bücher.example', 'kim@xn--bcher-kva.example', 'kim@bucher.example'],
  ])('%s matches %s and not %s', async (entry, hit, miss) => {
    const codes = async (From) =>
      (await scan({ sender: '', lists: { spammers: [entry] }, headers: { From } })).codesOf('spammers')
    expect([await codes(hit), await codes(miss)]).toEqual([['spammer'], []])
  })

  test.each([
    ['mini car*', 'Two MINI\r\n  Cars', 'gemini car'],
    ['race', 'The race.', 'embrace races'],
    ['*ball', 'Football!', 'balloon'],
    ['*ket*', 'basketry', 'kit'],
    ['b*ket weaving', 'basket weaving', 'big ket weaving'],
    ['c++', 'I write C++', 'vitamin c'],
    ['größe', 'GRÖßE', 'grobe'],
    ['发票', '代开发票吗', '发现票'],
  ])('the phrase %s matches %j and not %j', async (phrase, hit, miss) => {
    const points = async (body) =>
      (await scan({ lists: { goodwords: [`${phrase}=70`] }, body })).findings.find(
        (each) => each.analyzer === 'goodwords',
      )?.points
    expect([await points(hit), await points(miss)]).toEqual([-70, undefined])
  })

  test('phrases are found in encoded headers and bodies, and count once', async () => {
    const headers = { Subject: '=?utf-8?b?emVicmE=?=', 'Content-Transfer-Encoding': 'base64' }
    const { score } = await scan({
      lists: { badwords: ['zebra=3', 'okapi=40'] },
      headers,
      body: Buffer.from('An okapi and an okapi').toString('base64'),
    })
    expect(score).toBe(43)
  })

  test('a user’s entry replaces the tenant’s, and changed points apply to entries without their own', async () => {
    const tenant = {
      lists: { badwords: ['notes=100', 'morning=100', 'below'] },
      settings: { 'badwords.points': { 'bad-word': 7 } },
    }
    expect((await scan({ tenant, lists: { badwords: ['notes=1', '-morning'] } })).score).toBe(8)
    expect((await scan({ tenant, settings: { 'badwords.enabled': false } })).score).toBe(0)
  })

  test.each([{ Cc: 'Dev@lists.example.net' }, { 'List-Id': 'Developers <dev.lists.example.net>' }])(
    'a mailing list is known by %j',
    async (headers) => {
      const lists = { mailinglists: ['dev@lists.example.net'] }
      expect([(await scan({ lists, headers })).score, (await scan({ lists })).score]).toEqual([-20_000, 0])
    },
  )
})

describe('a friend’s proof', () => {
  const signer = dkimKey('example.net')
  const elsewhere = {
    ...signer.records,
    'example.net': { TXT: ['v=spf1 ip4:198.51.100.1 -all'] },
    'other.example': { TXT: ['v=spf1 +all'] },
  }
  const lists = { friends: ['sender@example.net'] }
  const codes = async (options) => (await scan({ lists, zone: elsewhere, ...options })).codesOf('friends')

  test('counts with aligned SPF or DKIM', async () => {
    expect(await codes({ client: { address: '198.51.100.1' } })).toEqual(['friend'])
    expect(await codes({ raw: await signer.sign(letter()) })).toEqual(['friend'])
  })

  test('counts when nothing shows a forgery', async () => {
    expect(await codes({ zone: {} })).toEqual(['friend'])
    expect(
      await codes({
        zone: { 'example.net': 'TIMEOUT', '_dmarc.example.net': { TXT: ['v=DMARC1; p=reject'] } },
      }),
    ).toEqual(['friend'])
    expect(await codes({ lists: { friends: ['sender@example.net=trust'] } })).toEqual(['friend'])
  })

  test('is ignored for a forgery', async () => {
    expect(await codes({})).toEqual(['forged-friend'])
    expect(await codes({ sender: 'forger@other.example' })).toEqual(['forged-friend'])
    expect(await codes({ zone: { '_dmarc.example.net': { TXT: ['v=DMARC1; p=none'] } } })).toEqual([
      'forged-friend',
    ])
    expect(
      await codes({ raw: `${await signer.sign(letter(), { maxBodyLength: 10 })}Added later.\r\n` }),
    ).toEqual(['forged-friend'])
    expect(
      await codes({ zone: {}, raw: `${letter().replace('\r\n', '\r\nFrom: forger@other.example\r\n')}` }),
    ).toEqual(['forged-friend'])
    expect(
      await codes({ zone: {}, headers: { From: '"sender@example.net" <forger@other.example>' } }),
    ).toEqual([])
  })

  test('holds a mailing list to the list’s own domain', async () => {
    const list = {
      zone: elsewhere,
      lists: { mailinglists: ['dev@example.net'] },
      headers: { From: 'kim@other.example', To: 'dev@example.net' },
    }
    expect((await scan(list)).codesOf('mailinglists')).toEqual(['forged-list'])
    expect((await scan({ ...list, client: { address: '198.51.100.1' } })).codesOf('mailinglists')).toEqual([
      'subscribed',
    ])
  })
})
