// Each fast way of doing something, against the plain way.
import { addressList, Message, phraseList, sampleOf, toCrlf } from '@postern/analyzers'
import fc from 'fast-check'
import addressparser from 'nodemailer/lib/addressparser'
import { expect, test } from 'vitest'
import { strongest } from '../../../packages/analyzers/src/learning/strongest.ts'
import { matchesWildcard } from '../../../packages/analyzers/src/lists/wildcard.ts'
import { HashSet } from '../../../packages/analyzers/src/text/hash-set.ts'
import { extendProfile, shippedProfile } from '../src/scanning/profile.ts'
import { analyzeFor } from '../src/scanning/scan.ts'
import { PROGRAM, withFile, zip } from './rig/mime.js'
import { catalogue, layer, scan } from './rig/scan.js'
import { letter } from './rig/smtp-client.js'

const holds = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 300 })
const textOf = (letters, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...letters), minLength, maxLength })
const compiled = (kind, keys) => kind.compile([...new Set(keys)].map((key) => ({ key, value: '' })))

test('a hash set agrees with Set, as it grows', () => {
  holds(fc.array(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.integer()), { size: 'medium' }), (hashes) => {
    const [fast, plain] = [new HashSet(0), new Set()]
    for (const hash of hashes) {
      expect([fast.has(hash), fast.add(hash)]).toEqual([plain.has(hash), !plain.has(hash)])
      plain.add(hash)
    }
  })
})

test('the strongest values are the start of a stable sort', () => {
  holds(fc.array(fc.nat(5)), fc.integer({ min: 1, max: 6 }), (values, count) => {
    const sorted = [...values.keys()].filter((at) => values[at] >= 2).sort((a, b) => values[b] - values[a])
    expect(strongest(values, count, 2)).toEqual(sorted.slice(0, count))
  })
})

test('every line end becomes CRLF', () => {
  holds(textOf('a\t\r\n', 0, 12), (text) => {
    expect(toCrlf(Buffer.from(text)).toString()).toBe(text.replace(/\r\n?|\n/g, '\r\n'))
  })
})

test('a simple mailbox reads as the parser reads it', () => {
  holds(fc.constantFrom('', '"'), textOf("ab .'-", 1, 6), textOf('ab.+', 1, 5), (quote, name, local) => {
    const from = `${quote}a${name}${quote} <${local}@example.net>`
    const message = new Message(Buffer.from(`From: ${from}\r\n\r\n`))
    const parsed = addressparser(from, { flatten: true })
    expect(message.mailboxes('from')).toEqual(parsed.map((each) => ({ ...each, name: each.name.trim() })))
  })
})

test('an index of wildcards finds what trying each finds', () => {
  const pattern = fc.tuple(textOf('ab*', 1, 6), textOf('ab*', 1, 3)).map((halves) => `${halves.join('@')}*`)
  holds(fc.array(pattern), textOf('ab', 1, 8), (patterns, local) => {
    const address = `${local}@ab`
    const expected = new Set(patterns.filter((each) => matchesWildcard(each, address)))
    expect(new Set(compiled(addressList, patterns)(address))).toEqual(expected)
  })
})

test('a star in an international label, which could match nothing, is refused', () => {
  expect(() => addressList.parse('*ä*.example')).toThrow('write that part in full')
  expect(addressList.parse('ä*@*.bücher.example').key).toBe('ä*@*.xn--bcher-kva.example')
})

test.each(['*', '.', '*.', '@', '*@'])('the line %s never matches everyone', (line) => {
  expect(() => addressList.parse(line)).toThrow('would match everyone')
  expect(compiled(addressList, ['*'])('kim@example.net')).toEqual([])
})

test('an index of phrases finds what a pattern for each finds', () => {
  const phrase = textOf('ab *', 1, 6)
    .map((text) => text.trim().replace(/([ *])\1+/g, '$1'))
    .filter((text) => /^\*?[ab](.*[ab])?\*?$/.test(text))
  const word = textOf('ab', 2, 5)
  holds(fc.array(phrase), fc.array(word), (phrases, words) => {
    const text = words.join(' ')
    const expected = phrases.filter((each) => new RegExp(`\\b${each.replaceAll('*', '[ab]*')}\\b`).test(text))
    expect(new Set(compiled(phraseList, phrases)(phraseList.queryOf(text)))).toEqual(new Set(expected))
  })
})

test('a phrase is found across a disguised line and a plain one', () => {
  const match = compiled(phraseList, ['cheap pills', 'ill'])
  expect(match(phraseList.queryOf('so ch3ap\n\npills, lil one'))).toEqual(['cheap pills'])
})

test('a long attachment is known by its head, and read whole when it is an archive', async () => {
  const padding = Buffer.from(Array.from({ length: 20_000 }, (_, at) => (at ** 3 % 65_521) & 255))
  const program = await scan(withFile('notes', Buffer.concat([PROGRAM, padding])))
  const archive = await scan(withFile('notes.zip', zip({ 'a.bin': padding, 'b.exe': PROGRAM })))
  expect([program.codesOf('attachments'), archive.codesOf('attachments')]).toEqual([
    ['listed-type'],
    ['listed-type'],
  ])
})

test('recipients who differ in points share a run, and each gets their own points', async () => {
  const message = new Message(Buffer.from(letter({ subject: 'ADV: a thing' })))
  let runs = 0
  function guard(_analyzer, run) {
    runs++
    return run()
  }
  const analyze = analyzeFor({ message, ports: {} }, guard, ['subject'])
  const shipped = shippedProfile(catalogue)
  const own = [{}, { 'subject.cap': 10 }, { 'subject.points': { advertisement: 20 } }]
  const found = await Promise.all(
    own.map((settings) => analyze(extendProfile(catalogue, shipped, layer('user', { settings })))),
  )
  expect(found.map(([finding]) => finding.points)).toEqual([150, 10, 20])
  expect(runs).toBe(1)
})

test('a message keeps the hashes under which stored models know it', () => {
  const text =
    'Zwölf 日本 boxers chase a quick brown fox over the lazy dog, and then over the hills and far away. '
  const message = new Message(Buffer.from(`Subject: a\t test\r\n\r\n${text.repeat(2)}`))
  const { features, fingerprint } = sampleOf(message, { shortestWord: 3, longestWord: 20, bytesRead: 8000 })
  const sums = features.grams.map((grams) => grams.reduce((sum, gram) => sum + gram, 0))
  expect([...sums, fingerprint[0], fingerprint[11]]).toEqual([
    6553839230,
    50095334080,
    '22r15n1oo2sjc8rk9',
    '535b9d2rr8n73xna7i',
  ])
})
