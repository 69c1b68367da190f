import { applyPatch, BUILT_IN_ANALYZERS, Message, phraseList } from '@postern/analyzers'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { withBudget } from '../src/dns/budget.ts'
import { extendProfile, shippedProfile } from '../src/scanning/profile.ts'
import { fromOutlook } from '../src/scanning/renderings/outlook.ts'
import { analyzeFor } from '../src/scanning/scan.ts'
import { decide } from '../src/scanning/verdict.ts'
import { createCatalogue } from '../src/settings/catalogue.ts'
import { filePart, multipart, TEXT_PART } from './rig/mime.js'
import { outlookFile } from './rig/outlook-file.js'
import { catalogue, layer, scan } from './rig/scan.js'
import { letter } from './rig/smtp-client.js'

const holds = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: 1, numRuns })
const bytes = fc.uint8Array({ maxLength: 60 }).map((array) => Buffer.from(array).toString('latin1'))
const FRIEND = { lists: { friends: ['example.net'] } }
const delivered = ({ raw, copy }) => applyPatch(new Message(raw).raw, copy.patch).toString('latin1')

const PIECES = [
  '\r\n',
  '\r\n\r\n',
  '\r\n--b\r\n',
  'From: ',
  'Subject: =?utf-7?q?',
  'DKIM-Signature: a=rsa-sha256; d=a.example; s=a; t=',
  'Content-Type: text/html; charset=utf-16\r\n',
  'Content-Type: multipart/mixed; boundary=b\r\n',
  'Content-Type: message/rfc822\r\n',
  'Content-Type: application/zip; name="a.zip',
  'Content-Transfer-Encoding: base64\r\n',
  '<a href="http://',
  '<script>',
]

test('any bytes scan, and break no analyzer', () =>
  holds(
    200,
    fc.array(fc.oneof(bytes, fc.constantFrom(...PIECES)), { size: 'medium', maxLength: 25 }),
    async (pieces) => {
      const { findings } = await scan({ raw: Buffer.from(pieces.join(''), 'latin1'), zone: {} })
      expect(findings.filter(({ code }) => code === 'failed')).toEqual([])
    },
  ))

const lines = fc.array(
  bytes.map((text) => text.replace(/[\r\n<]/g, ' ')),
  { maxLength: 4 },
)
const harmlessPart = fc.oneof(
  lines.map((text) => `Content-Type: text/plain; charset=koi8-r\r\n\r\n${text.join('\r\n')}`),
  lines.map((text) => `content-type:\ttext/html \r\n\r\n<p>${text.join('\r\n')}`),
  bytes.map((text) => filePart('a.txt', ` ${text}`, 'text/plain')),
)
const harmlessParts = fc.array(harmlessPart, { maxLength: 3 })

test('unedited mail leaves as it came', () =>
  holds(80, lines, harmlessParts, async (folded, parts) => {
    const raw = multipart(parts, { headers: { 'X-Note': folded.join('\r\n .') } })
    expect(delivered(await scan({ raw: Buffer.from(raw, 'latin1'), ...FRIEND }))).toBe(raw)
  }))

test('an edit leaves the other parts alone', () => {
  const unsafe = fc.constantFrom(
    filePart('a.exe'),
    filePart('a.pdf'),
    'Content-Type: text/html\r\n\r\n<script>a</script>',
  )
  return holds(80, harmlessParts, unsafe, harmlessParts, async (before, part, after) => {
    const raw = multipart([...before, part, ...after])
    const lists = { ...FRIEND.lists, attachments: ['.pdf=rename'] }
    const copy = delivered(await scan({ raw: Buffer.from(raw, 'latin1'), lists }))
    const [start, end] = raw.split(part)
    expect([copy.startsWith(start), copy.endsWith(end), copy.includes(part)]).toEqual([true, true, false])
    expect(new Message(Buffer.from(copy, 'latin1')).structure.parts).toHaveLength(
      before.length + after.length + 2,
    )
  })
})

test('the order of findings never decides a verdict, with rulings among them', () => {
  const finding = fc.record({
    points: fc.integer({ min: -800, max: 800 }),
    ruling: fc.constantFrom(undefined, undefined, 'allow', 'subscribed', 'acquaintance'),
    outranksAcquaintances: fc.boolean(),
  })
  const action = fc
    .constantFrom('jail', 'drop')
    .map((kind) => ({ points: 1, ruling: 'action', action: { kind } }))
  const orders = fc
    .array(fc.oneof({ arbitrary: finding, weight: 5 }, action), { maxLength: 6 })
    .chain((found) => fc.tuple(fc.constant(found), fc.shuffledSubarray(found, { minLength: found.length })))
  return holds(500, orders, async (both) => {
    const [one, other] = both.map((found) => decide(found, { spam: 190, stop: 1000, trash: 10_200 }).verdict)
    expect(one).toBe(other)
  })
})

test('a damaged Outlook file is converted or refused, whatever its links say', async () => {
  const sound = outlookFile({ subject: 'Hi', senderEmail: 'kim@a.example', body: 'Text '.repeat(500) })
  const results = new Set()
  for (let at = 44; at < sound.length; at += 4) {
    // A link is a small number, or a mark for the end.
    const link = sound.readInt32LE(at)
    if (link === 0 || Math.abs(link) > 100 || (at > 80 && at < 512)) continue
    const damaged = Buffer.from(sound)
    damaged.writeInt32LE(1, at)
    results.add(Boolean(await fromOutlook(damaged)))
  }
  expect(results).toEqual(new Set([true, false]))
})

describe('layers and shared work', () => {
  test('a stored entry that is no longer valid leaves the rest of its layer working', async () => {
    const rule = (regex) => JSON.stringify({ when: { field: 'subject', regex }, points: 7 })
    const lists = new Map([
      [
        'spammers',
        new Map([
          ['*ä*.example', ''],
          ['xn--**-via.example', ''],
          ['example.net', ''],
        ]),
      ],
      [
        'rules',
        new Map([
          ['broken', rule('(')],
          ['sound', rule('notes')],
        ]),
      ],
    ])
    const profile = extendProfile(catalogue, shippedProfile(catalogue), { ...layer('user'), lists })
    const ports = { startDeadline: () => (match) => match() }
    const analyze = analyzeFor({ message: new Message(Buffer.from(letter())), ports }, (_, run) => run())
    expect((await analyze(profile)).map(({ code }) => code)).toEqual(['spammer', 'rule'])
  })

  test('DNS lists do not use up the questions of the other checks', async () => {
    const { dns, finish } = withBudget(async () => ({ status: 'no-name', records: [] }), 60)
    for (let at = 0; at < 400; at++) await dns(`${at}.bl.example`, 'A', `${at}.bl.example`)
    expect((await dns('example.net', 'TXT')).status).toBe('no-name')
    finish()
  })

  test('a personal model does not make a sender’s reputation', async () => {
    const model = { messages: { good: 200, spam: 200 }, weights: new Float32Array(8).fill(5) }
    const isSpam = async (models) => {
      const { verdict, lessons } = await scan({
        ports: { models },
        tenant: { settings: { 'bayes.enabled': false } },
      })
      return [verdict, lessons[0].reputation.isSpam]
    }
    expect(await isSpam(async (_, account) => ({ personal: account && model }))).toEqual(['spam', false])
    expect(await isSpam(async () => ({ tenant: model }))).toEqual(['spam', true])
  })
})

describe('a plugin', () => {
  function findingsOf(analyze) {
    const lists = { own: { title: '', help: '', kind: phraseList, shipped: ['morning'] } }
    const findings = { seen: { points: 1, help: '' } }
    const plugin = {
      id: 'plugin',
      title: '',
      help: '',
      stage: 'content',
      settings: {},
      lists,
      findings,
      analyze,
    }
    const profile = shippedProfile(createCatalogue([...BUILT_IN_ANALYZERS, plugin]))
    const message = new Message(Buffer.from(multipart([TEXT_PART])))
    return analyzeFor({ message, ports: {} }, (_, run) => run(), ['plugin'])(profile)
  }

  test('reads the text and the words of both searchable forms, and may make its own query', async () => {
    const [{ detail }] = await findingsOf(({ message: { searchable }, lists }) => {
      const { plain, folded } = searchable
      const facts = [
        plain.text.includes('are below'),
        folded.words.has('beiow'),
        lists.own.find({ plain, folded }).length,
      ]
      return [{ code: 'seen', detail: facts.join() }]
    })
    expect(detail).toBe('true,true,1')
  })

  test('fails alone when it asks for an edit that cannot be made', async () => {
    const edits = [{ kind: 'replace-part', part: 9, text: '' }]
    expect(await findingsOf(() => [{ code: 'seen', detail: '', edits }])).toMatchObject([
      { code: 'failed', points: 0 },
    ])
  })
})
