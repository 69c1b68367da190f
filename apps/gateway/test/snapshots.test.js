import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Command, Option } from 'commander'
import { afterAll, expect, test } from 'vitest'
import { z } from 'zod'
import { findBreaks } from '../../../scripts/compatibility/breaks.js'
import { holdToSnapshots } from '../../../scripts/compatibility/snapshots.js'
import { commandsOf, findingsOf, routesOf, settingsOf } from '../../../scripts/compatibility/surfaces.js'

const folder = mkdtempSync(join(tmpdir(), 'postern-snapshots-'))
afterAll(() => rmSync(folder, { recursive: true }))

const json = (shape, io) => ({
  content: { 'application/json': { schema: z.toJSONSchema(z.object(shape), { io }) } },
})
const route = ({ body = {}, answer = {}, access = 'jail', path = '/a' }) =>
  routesOf({
    paths: {
      [path]: {
        post: {
          'x-access': access,
          requestBody: json(body, 'input'),
          responses: { 200: json(answer, 'output') },
        },
      },
    },
  })
const body = (a) => route({ body: { a } })
const answer = (a) => route({ answer: { a } })
const command = (build) => commandsOf([new Command('jail').addCommand(build(new Command('list')))])
const flag = (...args) => command((list) => list.option(...args))
const choice = (...values) => command((list) => list.addOption(new Option('--as <kind>').choices(values)))
const setting = (schema, layer = 'user') =>
  settingsOf({ settings: [{ key: 'a.b', schema, layer }], lists: [] })
const codes = (findings) => findingsOf({ analyzers: [{ id: 'a', findings }] })
const [text, number] = [z.string(), z.number()]

test.each([
  ['a route', route({}), { ...route({}), ...route({ path: '/b' }) }, 'POST /b is gone'],
  ['a caller', route({ access: 'master' }), route({}), 'no longer takes "jail"'],
  ['a request’s field', route({}), body(text.optional()), 'body.a is gone'],
  ['a field that may be left out', body(text), body(text.optional()), 'a is now required'],
  ['a longer text', body(text.max(5)), body(text.max(6)), 'maxLength was 6, and is 5'],
  ['a lower number', body(number.min(1)), body(number), 'minimum was none'],
  ['a fraction', body(z.int()), body(number), 'no longer takes "number"'],
  ['a free form', body(text.regex(/a/)), body(text), 'pattern was none'],
  [
    'an answer’s field',
    answer(z.array(z.object({}))),
    answer(z.array(z.object({ id: text }))),
    'a[].id is gone',
  ],
  ['a field that is always there', answer(text.optional()), answer(text), 'may now be missing'],
  ['an answer that is never null', answer(text.nullable()), answer(text), 'may now be "null"'],
  ['an answer’s value', answer(z.enum(['a'])), answer(z.enum(['a', 'b'])), 'no longer ever "b"'],
  ['a command', commandsOf([new Command('jail')]), flag('--json'), 'postern jail list is gone'],
  ['a short flag', flag('--json'), flag('-j, --json'), '-j is gone'],
  ['a flag’s value', flag('--all'), flag('--all [kind]'), 'no longer takes "string"'],
  ['a choice', choice('a'), choice('a', 'b'), 'no longer takes "b"'],
  [
    'an optional argument',
    command((c) => c.argument('<id>')),
    command((c) => c.argument('[id]')),
    'now required',
  ],
  ['a setting', {}, setting(text), 'a.b is gone'],
  ['a setting’s layer', setting(text, 'tenant'), setting(text), 'no longer takes "user"'],
  ['a setting’s range', setting(number.max(5)), setting(number.max(9)), 'maximum was 9'],
  ['a finding code', codes({ one: {} }), codes({ one: {}, two: {} }), 'a.two is gone'],
])('%s may be added, but not taken away', (_, less, more, sentence) => {
  expect(findBreaks(less, more)).toEqual([])
  expect(findBreaks(more, less)).toContainEqual(expect.stringContaining(sentence))
})

test('a changed type or a flag’s default is a break; new wording or a tuned setting is not', () => {
  expect(findBreaks(answer(text), answer(number))).toHaveLength(1)
  expect(findBreaks(setting(text), setting(number))).toHaveLength(1)
  expect(findBreaks(flag('--limit <n>', '', '5'), flag('--limit <n>', '', '6'))).toHaveLength(1)
  expect(
    findBreaks(setting(number.default(1).describe('One')), setting(number.default(2).describe('Two'))),
  ).toEqual([])
})

test('a plugin may be given more and asked for less, but not the reverse', () => {
  const path = new URL('../../../compatibility/snapshots/plugin-contract.json', import.meta.url)
  const read = () => JSON.parse(readFileSync(path, 'utf8'))
  function breaksAfter(change) {
    const contract = read()
    const analyzer = contract.Analyzer.takes
    change(analyzer, analyzer.properties.analyze.takes.properties['argument 1'].properties.message.properties)
    return findBreaks(read(), contract)
  }
  expect(breaksAfter((_, message) => Object.assign(message, { preface: { type: 'string' } }))).toEqual([])
  expect(breaksAfter((analyzer) => analyzer.required.pop())).toEqual([])
  for (const change of [
    (_, message) => delete message.subject,
    (_, message) => Object.assign(message.header.gives, { anyOf: [{ type: 'null' }] }),
    (_, message) => Object.assign(message.header.takes.properties['argument 1'], { type: 'number' }),
    (analyzer) => analyzer.required.push('uses'),
  ])
    expect(breaksAfter(change)).toHaveLength(1)
})

test('refreshing records an addition, and refuses to drop anything', () => {
  const path = join(folder, 'findings.json')
  const [one, both] = [{ findings: codes({ one: {} }) }, { findings: codes({ one: {}, two: {} }) }]
  expect(holdToSnapshots(folder, one)).toEqual(['findings: there is no snapshot'])
  writeFileSync(path, JSON.stringify(one.findings))
  expect(holdToSnapshots(folder, both)).toEqual([])
  expect(readFileSync(path, 'utf8')).not.toContain('a.two')
  expect(holdToSnapshots(folder, both, { refresh: true })).toEqual([])
  expect(holdToSnapshots(folder, one, { refresh: true })).toEqual(['findings: a.two is gone'])
  expect(readFileSync(path, 'utf8')).toContain('a.two')
})
