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
