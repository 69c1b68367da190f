import { expect, test } from 'vitest'
import { CONTENT_CASES } from './findings/content.js'
import { LEARNING_CASES } from './findings/learning.js'
import { SENDER_CASES } from './findings/senders.js'
import { catalogue, scan } from './rig/scan.js'

const CASES = [...CONTENT_CASES, ...SENDER_CASES, ...LEARNING_CASES]

test.each(CASES)('%s is raised, and not on its innocent twin', async (finding, guilty, innocent) => {
  const [analyzer, code] = finding.split('.')
  expect((await scan(guilty)).codesOf(analyzer)).toContain(code)
  expect((await scan(innocent)).codesOf(analyzer)).toEqual([])
})

test('every declared finding has a case', () => {
  const declared = catalogue.analyzers.flatMap(({ id, findings }) =>
    Object.keys(findings).map((code) => `${id}.${code}`),
  )
  expect([...new Set(CASES.map(([finding]) => finding))].sort()).toEqual(declared.sort())
})

test('an ordinary message raises nothing at all', async () => {
  expect((await scan()).findings).toEqual([])
})

test.each([
  ['Ann <ann@example.org.evil.test>', true],
  ['Ann <ann@example.org.uk>', false],
  ['Ann <ann@counterexample.org.uk>', false],
  ['News <news@revolutsecure.test>', true],
  ['News <news@revolution.test>', false],
  ['Marriott Rewards <news@example.net>', true],
  ['Sarah Marriott <sarah@example.net>', false],
])('%s imitates someone: %s', async (From, isImitation) => {
  expect((await scan({ headers: { From } })).codesOf('impersonation').length > 0).toBe(isImitation)
})

test.each([
  ['203.0.113.9', true],
  ['100.64.0.9', false],
  ['[fd00::9]', false],
])('a link to %s is to a public address: %s', async (host, isPublic) => {
  expect((await scan({ body: `See http://${host}/graph` })).codesOf('links').length > 0).toBe(isPublic)
})
