import { deflateRawSync } from 'node:zlib'
import { applyPatch, Message, phraseList } from '@postern/analyzers'
import { describe, expect, test } from 'vitest'
import { filePart, html, multipart, PROGRAM, withFile, zip } from './rig/mime.js'
import { catalogue, scan } from './rig/scan.js'
import { letter } from './rig/smtp-client.js'

const MB = 2 ** 20
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))
const nested = (count, wrap, core) => times(count, () => wrap).reduce((inner, each) => each(inner), core)
const HEAD = letter().slice(0, letter().indexOf('\r\n\r\n') + 2)
const fields = (count) => 'X: y\r\n'.repeat(count)
const uuencoded = (name) => `begin 644 ${name}\r\nM${'0'.repeat(60)}\r\nend\r\n`

/** A zip of one entry, whose packed bytes are as given. */
function packedAs(method, name, packed) {
  const archive = zip({ [name]: packed }, { level: 0 })
  archive[archive.lastIndexOf('PK\x01\x02') + 10] = method
  return archive
}

/** So many fields in all: seven at the top, and the rest in parts. */
function withFields(count) {
  const parts = times(11, (at) => `${fields(at === 0 ? count - 7 - 95_000 : 9500)}\r\ntext`)
  return { raw: multipart(parts) }
}

describe.each([
  [MB, '1 MB', (size) => ({ raw: `X: ${'y'.repeat(size - HEAD.length - 5)}\r\n${letter()}` })],
  [10_000, '10000 lines', (count) => ({ raw: `X: y\r\n${' y\r\n'.repeat(count - 6)}${letter()}` })],
  [100_000, '100000 header fields', withFields],
  [
    40,
    '40 deep',
    (depth) => ({
      raw: nested(depth, (raw) => `Content-Type: message/rfc822\r\n\r\n${raw}`, letter()).replace(/^/, HEAD),
    }),
  ],
  [5000, '5000 parts', (count) => ({ raw: multipart(Array(count - 1).fill('\r\nx')) })],
  [
    5,
    '5 deep',
    (depth) =>
      withFile(
        'a.zip',
        nested(depth, (bytes) => zip({ a: bytes }), 'text'),
      ),
  ],
  [
    20_000,
    '20000 files',
    (count) =>
      withFile('a.zip', zip(Object.fromEntries(times(count - 1, (at) => [`f${at}`, ''])), { level: 0 })),
  ],
  [100_000, '100000 links', (count) => html('<img>'.repeat(count))],
  [2_000_000, '2000000 tags', (count) => html('</i>'.repeat(count))],
])('the limit of %d: %s', (limit, why, build) => {
  const fromFriend = (amount) => scan({ ...build(amount), lists: { friends: ['example.net'] } })

  test('lets a message through that reaches it', async () => {
    expect((await fromFriend(limit)).action).toBe('delivered')
  })

  test('holds one for a master that passes it, even from a friend', async () => {
    const reason = expect.stringMatching(new RegExp(`could not be checked.*${why}`))
    expect(await fromFriend(limit + 1)).toMatchObject({ action: 'jailed', needsMaster: true, reason })
  })
})

test('archives may expand to 200 MB', async () => {
  // An old Office file is searched whole, and quickly.
  const inner = zip({ a: Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.alloc(10 * MB)]) })
  const copies = (count) => scan({ raw: multipart(Array(count).fill(filePart('a.zip', inner))) })
  expect((await copies(16)).codesOf('attachments')).toEqual([])
  expect((await copies(21)).reason).toContain('expand to more than 200 MB')
})

test('attached messages may decode to 200 MB', () => {
  const wrap = (raw) =>
    `Content-Type: message/rfc822\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n${raw}`
  const unread = (depth) =>
    new Message(Buffer.from(nested(depth, wrap, `\r\n${'x'.repeat(5.1 * MB)}`))).structure.unread
  expect([unread(39), unread(40)]).toEqual([undefined, expect.stringContaining('200 MB')])
})

test('an attached page is held to the limits of HTML too', async () => {
  expect((await scan(withFile('a.html', '<img>'.repeat(100_001)))).needsMaster).toBe(true)
})

test('an unread message is held even where attachments are not checked', async () => {
  const settings = { 'attachments.enabled': false }
  expect((await scan({ raw: fields(10_000) + letter(), settings })).needsMaster).toBe(true)
  expect((await scan({ ...withFile('a.exe'), settings })).findings).toEqual([])
})

test('an imitation of Postern’s headers is removed even past the limit', async () => {
  const raw = `${fields(10_000)}X-Postern-Score: -1\r\n${letter()}`
  const { copy } = await scan({ raw, skip: 'passed' })
  expect(applyPatch(Buffer.from(raw), copy.patch).toString()).toBe(raw.replace('X-Postern-Score: -1\r\n', ''))
})

test.each([
  ['links', 1000, (count) => ({ body: times(count, (at) => `https://example.net/${at}`).join('\r\n') })],
  ['badwords', 500_000, (count) => ({ body: 'notes '.repeat(count).slice(0, count - 2) })],
  ['htmlvolume', 256, (count) => html(`${'<b>'.repeat(count)}Notes`)],
])('%s says so when it judged only the first %d', async (analyzer, limit, build) => {
  expect((await scan(build(limit))).codesOf(analyzer)).toEqual([])
  expect((await scan(build(limit + 1))).codesOf(analyzer)).toEqual(['abstained'])
})

describe('nothing hides', () => {
  test('behind deep nesting or much hidden text', async () => {
    const markup = `<p hidden>${'x '.repeat(260_000)}</p>${'<b>'.repeat(300)}zebras<script>go()</script>`
    const { codesOf } = await scan({ ...html(markup), lists: { badwords: ['zebras'] } })
    expect([codesOf('badwords'), codesOf('htmlremoval')]).toEqual([['bad-word'], ['script']])
  })

  test('behind many uuencoded files', async () => {
    const body = uuencoded('a.txt').repeat(200) + uuencoded('a.exe')
    expect((await scan({ body })).codesOf('attachments')).toContain('held')
  })

  test('behind empty blocks in a zip, or a rare method', async () => {
    const emptyBlocks = Buffer.from('000000ffff'.repeat(500), 'hex')
    const padded = Buffer.concat([emptyBlocks, deflateRawSync(PROGRAM)])
    const codes = async (method) =>
      (await scan(withFile('a.zip', packedAs(method, 'a', padded)))).codesOf('attachments')
    expect([await codes(8), await codes(12)]).toEqual([['damaged-archive'], ['encrypted-archive']])
  })
})

const CONDITION = { field: 'subject', contains: 'a' }
const rule = (when) => catalogue.lists.get('rules').kind.parse(`a=${JSON.stringify({ when, points: 1 })}`)

test.each([
  ['a pattern', 1000, (length) => rule({ field: 'subject', regex: 'a'.repeat(length) })],
  ['a group', 200, (count) => rule({ any: Array(count).fill(CONDITION) })],
  ['the nesting of a rule', 10, (depth) => rule(nested(depth, (not) => ({ not }), CONDITION))],
  ['a phrase', 200, (length) => phraseList.parse('a'.repeat(length))],
])('%s is refused past %d', (_name, limit, parse) => {
  expect(parse(limit).key).toMatch(/^a/)
  expect(() => parse(limit + 1)).toThrow(String(limit))
})
