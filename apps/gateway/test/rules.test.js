import { expect, test } from 'vitest'
import { startDeadline } from '../src/scanning/patterns.ts'
import { filePart, multipart } from './rig/mime.js'
import { catalogue, scan } from './rig/scan.js'

const line = (name, when, effect = { points: 7 }) => `${name}=${JSON.stringify({ when, ...effect })}`
const raw = multipart(['\r\nSee   the\r\nPlan at https://example.net/plan', filePart('plan.pdf')], {
  subject: 'The the plan',
  headers: { 'X-Team': 'Blue' },
})
const [yes, no] = [
  { field: 'subject', contains: 'plan' },
  { field: 'subject', contains: 'loan' },
]

test.each([
  [
    { field: 'subject', equals: 'the THE plan' },
    { field: 'subject', equals: 'the' },
  ],
  [
    { field: 'header', name: 'x-team', wildcard: 'b*e' },
    { field: 'header', name: 'To', wildcard: 'b*e' },
  ],
  [
    { field: 'header', name: 'X-Team: ', equals: 'blue' },
    { not: { field: 'header', name: 'X-Team:', equals: 'blue' } },
  ],
  [
    { field: 'header', regex: '^x-team: blue$' },
    { field: 'header', regex: '^blue' },
  ],
  [
    { field: 'body', contains: 'see the plan' },
    { field: 'body', contains: 'x-team' },
  ],
  [
    { field: 'raw', regex: 'boundary=\\w+' },
    { field: 'raw', contains: 'some content' },
  ],
  [
    { field: 'links', wildcard: '*/plan' },
    { field: 'links', contains: 'see' },
  ],
  [
    { field: 'attachments', wildcard: '*.pdf' },
    { field: 'attachments', wildcard: '*.zip' },
  ],
  [
    { field: 'sender', equals: 'sender@example.net' },
    { field: 'recipient', equals: 'bob@example.org' },
  ],
  [
    { field: 'client', wildcard: '192.0.2.*' },
    { field: 'helo', contains: 'other' },
  ],
  [
    { field: 'size', above: 100, below: 10_000 },
    { field: 'size', above: 10_000 },
  ],
  [
    { field: 'subject', regex: '\\b(\\w+) \\1\\b' },
    { field: 'subject', regex: 'the(?= loan)' },
  ],
  [{ all: [yes, { not: no }, { any: [no, yes] }] }, { all: [yes, no] }],
])('%j matches, and %j does not', async (hit, miss) => {
  const { findings } = await scan({ raw, lists: { rules: [line('hit', hit), line('miss', miss)] } })
  expect(findings).toMatchObject([{ points: 7, detail: expect.stringContaining('hit') }])
})

test.each([
  [line('a', { field: 'body', regex: 'ab(cd' }), 'fault at character 5: unterminated group'],
  [line('a', { field: 'body', regex: 'a**b' }), 'fault at character 3'],
  [line('a', { field: 'body' }), 'exactly one of'],
  [line('a', { all: [{ field: 'colour', contains: 'x' }] }), 'field'],
  [line('a', yes, {}), 'either "points" or an "action"'],
  [line('a', yes, { action: 'forward' }), '"to"'],
  ['a={when', 'JSON'],
])('%s is refused when saved', (text, cause) => {
  expect(() => catalogue.lists.get('rules').kind.parse(text)).toThrow(cause)
})

test.each([
  [{ action: 'allow' }, { action: 'delivered', score: -20_000 }],
  [{ action: 'jail' }, { action: 'jailed', needsMaster: false }],
  [{ action: 'drop' }, { action: 'dropped', jailKind: null }],
  [
    { action: 'forward', to: 'review@example.org' },
    { action: 'forwarded', jailKind: 'spam', copy: { to: 'review@example.org' } },
  ],
  [
    { action: 'forward', to: 'stranger@other.example' },
    { action: 'jailed', copy: undefined },
  ],
])('the effect %j', async (effect, expected) => {
  expect(await scan({ raw, lists: { rules: [line('a', yes, effect)] } })).toMatchObject(expected)
})

test('a user can switch off a master’s rule, but not a permanent block', async () => {
  const tenant = (permanent) => ({ lists: { rules: [line('a', yes, { action: 'jail', permanent })] } })
  expect((await scan({ raw, tenant: tenant(false), lists: { rules: ['-a'] } })).action).toBe('delivered')
  const evasions = {
    lists: { rules: ['-a'], friends: ['example.net'] },
    settings: { 'powerfilter.enabled': false, 'score.tagMode': true },
  }
  expect(await scan({ raw, tenant: tenant(true), ...evasions })).toMatchObject({
    action: 'jailed',
    needsMaster: true,
  })
})

test('patterns that share a deadline run until its time is spent', () => {
  const within = startDeadline(500)
  const busy = (ms) => () => {
    const end = performance.now() + ms
    while (performance.now() < end);
    return true
  }
  expect([within(busy(10)), within(busy(60_000))]).toEqual([true, undefined])
  // Each runaway takes half of what is left.
  for (let count = 0; count < 12; count++) within(busy(60_000))
  expect(within(busy(0))).toBeUndefined()
})

test('a runaway pattern is stopped and matches nothing, while the linear engine and other rules finish', async () => {
  const slow = { field: 'body', regex: '^(a+)+(?=b)' }
  const rules = [
    line('slow', { not: slow }, { action: 'drop' }),
    line('linear', { not: { field: 'body', regex: '^(a+)+b' } }),
  ]
  const { findings, verdict } = await scan({ body: 'a'.repeat(60), lists: { rules } })
  expect(verdict).toBe('good')
  expect(findings.filter((each) => each.analyzer === 'powerfilter').map((each) => each.code)).toEqual([
    'rule',
    'abstained',
  ])
})

test.each([
  ['Pay to 1MadeUpWaLLetAddressForATest234567 now.', ['rule']],
  ['Read on: https://news.example/?id=1f3871be274f6c49b3e31a5c6728957f', []],
  ['Its checksum is 1f3870be274f6c49b3e31a0c6728957f.', []],
])('the shipped rule on blackmail tells a wallet from an id: %s', async (ending, codes) => {
  const body = `The camera was hacked, and they ask for bitcoin. ${ending}`
  expect((await scan({ body })).codesOf('powerfilter')).toEqual(codes)
})
