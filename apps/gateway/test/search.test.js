import { parseSearch } from '@postern/shared'
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { matches } from '../src/jail/search/matcher.ts'
import { logIn } from './rig/api.js'
import { hold, indexed } from './rig/jail.js'
import { searchesOver } from './rig/naive-search.js'
import { startPostern } from './rig/postern.js'

const TEXTS = {
  ferry: 'The night ferry was delayed by a heavy storm near the harbour.',
  ferries: 'Two ferries are delaying their departures; storms are expected.',
  bakery: 'Our café bakes rye bread and plum cake. 東京 orders ship on Monday.',
  far: `harbour ${'lorem '.repeat(25)} storm`,
}
const LETTERS = ['ka', 'ko', 'qu', 'qi']
const random = fc.sample(fc.array(fc.constantFrom(...LETTERS, 'zz'), { minLength: 3, maxLength: 9 }), {
  seed: 7,
  numRuns: 14,
})

let postern
let ann
let master

const find = async (api, q, more = '') =>
  (await api.ok('GET', `/messages?q=${encodeURIComponent(q)}${more}`)).items
    .map((item) => item.subject)
    .sort()

beforeAll(async () => {
  postern = await startPostern()
  for (const [name, body] of Object.entries(TEXTS))
    await hold(postern, {
      subject: `n${name}`,
      body,
      headers: {
        From: `Port Office <${name}.desk@example.net>`,
        'Content-Type': 'text/plain; charset=utf-8',
      },
    })
  for (const [index, words] of random.entries())
    await hold(postern, { to: 'bob@example.org', subject: `${index}`, body: words.join(' ') })
  await indexed(postern)
  ann = await logIn(postern, 'ann@example.org')
  master = await logIn(postern, 'master@example.org')
})
afterAll(() => postern.destroy())

test.each([
  ['storm', 'far ferries ferry'],
  ['CAFE', 'bakery'],
  ['東京', 'bakery'],
  ['京東', ''],
  ['depart*', 'ferries'],
  ['storm harbour', 'far ferry'],
  ['storm & departures', 'ferries'],
  ['bread | night', 'bakery ferry'],
  ['(night & bread) | departures', 'ferries'],
  ['storm & (night | lorem)', 'far ferry'],
  ['("heavy storm")', 'ferry'],
  ['“storm heavy”', ''],
  ['"ferry delayed storm :3"', 'ferries ferry'],
  ['"ferry delayed storm :2"', 'ferries'],
  ['"night ferry was cancelled by ::1"', 'ferry'],
  ['"night boat was cancelled by ::1"', ''],
  ['"night boat was cancelled by :0:2"', 'ferry'],
  ['"plum cake | pie"', 'bakery'],
  ['"rye (loaf | bread) and"', 'bakery'],
  ['[storm harbour]', 'ferry'],
  ['[storm harbour :30]', 'far ferry'],
  ['[storm harbour :3]', ''],
  ['[harbour volcano storm :10:1]', 'ferry'],
  ['["rye bread" monday]', 'bakery'],
  ['(" ("night ferry") ("heavy storm") :20")', 'ferry'],
  ['bakery.desk@example.net', 'bakery'],
  ['from:ferry', 'ferries ferry'],
  ['from:storm', ''],
  ['subject:(nfar | nbakery)', 'bakery far'],
  ['text:"port office"', ''],
  ["'; DROP TABLE messages; -- %_\\", ''],
])('%s finds %s', async (query, names) => {
  expect(await find(ann, query)).toEqual(
    names
      .split(' ')
      .filter(Boolean)
      .map((name) => `n${name}`),
  )
})

test.each([
  ['storm & ', 8, 'a word is missing'],
  ['a (b | c', 2, '( is never closed'],
  ['a "b c', 2, '" is never closed'],
  ['[a b', 0, '[ is never closed'],
  ['a b)', 3, 'closes nothing'],
  ['"a b :1:2"', 5, 'must not be expendable'],
  ['[a b :500]', 5, 'at most 100'],
  ['"a (b & c)"', 6, 'inside a phrase'],
  ['('.repeat(50), 8, 'nest at most'],
  ['a '.repeat(41), 80, 'at most 40 words'],
])('%s is refused at its fault', async (query, at, problem) => {
  const { status, body } = await ann('GET', `/messages?q=${encodeURIComponent(query)}`)
  expect(status).toBe(400)
  expect(body.error).toContain(`At character ${at + 1} `)
  expect(body.error).toContain(problem)
})

test.each([
  ['characters', 1000, (count) => 'storm'.padEnd(count)],
  ['words', 40, (count) => 'storm '.repeat(count)],
  ['brackets deep', 8, (count) => `${'('.repeat(count)}storm${')'.repeat(count)}`],
  ['words apart', 100, (count) => `[storm storm :${count}]`],
])('a search has a limit in %s', async (_, most, queryOf) => {
  expect(await find(ann, queryOf(most))).toHaveLength(3)
  await expect(find(ann, queryOf(most + 1))).rejects.toThrow(new RegExp(`400 .* at most ${most}`))
})

test('a search that would hold up the mail is refused, and a long quotation is not', () => {
  const everyFifteenth = (first) => Array.from({ length: 255 }, (_, index) => first + 15 * index)
  const places = { the: everyFifteenth(1201), of: everyFifteenth(1203) }
  expect(matches(parseSearch(`"${'the end of it '.repeat(5)} :15:10"`), places)).toBe(true)
  expect(() => matches(parseSearch(`"${'the '.repeat(40)} :100:39"`), places)).toThrow('too loose')
})

test('any text parses, or is refused with a place', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab1 :"()[]|&*-', 'to:') })
  const parses = (query) => {
    try {
      return parseSearch(query).kind !== undefined
    } catch (error) {
      return error.at >= 0 && error.at <= query.length
    }
  }
  fc.assert(fc.property(text, parses), { seed: 1, numRuns: 3000 })
})

test('search agrees with a naive matcher', async () => {
  const bob = await logIn(postern, 'bob@example.org')
  const property = fc.asyncProperty(searchesOver(LETTERS), async ({ query, fits }) => {
    const expected = random.flatMap((words, index) => (fits(words) ? `${index}` : []))
    expect(await find(bob, query), query).toEqual(expected.sort())
  })
  await fc.assert(property, { seed: 2, numRuns: 150 })
})

describe('a master', () => {
  const searches = () => postern.sql(`SELECT actor, target FROM audit_events WHERE action = 'search'`)

  test('searches only senders and subjects of mail that they may not read', async () => {
    for (const query of [
      'harbour',
      '[storm harbour]',
      'nferry harbour',
      '"office harbour :100:1" text:storm',
    ])
      expect(await find(master, query, '&scope=tenant')).toEqual([])
    expect(await find(master, 'nferry', '&scope=tenant')).toEqual(['nferries', 'nferry'])
    expect(await find(master, '[office port] bakery', '&account=ann@example.org')).toEqual(['nbakery'])
    expect(await searches()).toEqual([])
  })

  test('searches the text once allowed to read, and that is audited', async () => {
    await postern.set('jail.mastersReadMail', true)
    await expect.poll(() => find(master, 'harbour', '&scope=tenant')).toEqual(['nfar', 'nferry'])
    await find(master, 'harbour', '&scope=tenant')
    expect(await searches()).toEqual([{ actor: 'master@example.org', target: 'harbour' }])
  })
})

test('a user never finds another’s mail, and the command line searches too', async () => {
  expect(await find(ann, 'zz', '&scope=tenant')).toEqual([])
  expect(await find(ann, 'zz', '&account=bob@example.org')).toEqual([])
  const found = await postern.json('jail', 'list', '--search', '"rye bread"')
  expect(found.map((item) => item.subject)).toEqual(['nbakery'])
})
