import { ldapSchema } from '@postern/shared'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { addDomain } from '../src/accounts/domains.ts'
import { openDatabase } from '../src/database/database.ts'
import { readEnvironment } from '../src/environment.ts'
import { queueLesson } from '../src/learning/pending.ts'
import { mintToken } from '../src/login/tokens.ts'
import { ACCOUNTS, Postern } from './rig/postern.js'
import { copyEmptyDatabase } from './rig/template.js'

const postern = new Postern()
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at))
let database
let ann

beforeAll(async () => {
  await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
  database = await openDatabase(readEnvironment(postern.env), async () => {})
  await postern.import('accounts', ACCOUNTS)
  ann = await database.prisma.account.findFirst({ where: { address: 'ann@example.org' } })
})
afterAll(async () => {
  await database.close()
  await postern.destroy()
})

test('an account gets 100 tokens', async () => {
  const mint = (at) =>
    mintToken(database.prisma, ann, { name: `script ${at}`, scope: 'jail', isReadOnly: true, days: null })
  for (let at = 0; at < 100; at++) await mint(at)
  await expect(mint(100)).rejects.toThrow('at most 100 tokens')
})

test('100 domains may wait for proof', async () => {
  const master = { tenantId: ann.tenantId, isOperator: false }
  const claim = (at) => addDomain(database.prisma, master, { name: `claim${at}.example` })
  for (let at = 0; at < 100; at++) await claim(at)
  await expect(claim(100)).rejects.toThrow('100 domains are waiting')
})

test('300 automatic lessons of a label may wait, and a person’s always', async () => {
  const queue = (id, label, teacher) =>
    queueLesson(database.prisma, { tenantId: ann.tenantId }, { sample: { id, features: [] }, label, teacher })
  for (let at = 0; at < 301; at++) await queue(`spam ${at}`, 'spam', 'automatic')
  await queue('good', 'good', 'automatic')
  await queue('marked', 'spam', 'user')
  expect(
    await postern.sql(
      'SELECT label, teacher, count(*)::int FROM pending_lessons GROUP BY 1, 2 ORDER BY 1, 2',
    ),
  ).toEqual([
    { label: 'good', teacher: 'automatic', count: 1 },
    { label: 'spam', teacher: 'automatic', count: 300 },
    { label: 'spam', teacher: 'user', count: 1 },
  ])
})

test.each([
  ['lines', 12_000, () => 'example.org:Staff=2'],
  ['directories', 100, (at) => `site${at}.example:Staff=2`],
])('ldap.conf has a limit in %s', async (what, limit, line) => {
  const load = (count) => postern.import('ldap', times(count, line).join('\n'))
  await expect(load(limit + 1)).rejects.toThrow(`at most ${limit} ${what}`)
  await load(limit)
  expect(await postern.run('export', 'ldap')).toContain(line(limit - 1))
})

test.each([
  ['groups', 500, (at) => ({ group: `Group ${at}`, type: 2 })],
  ['aliases', 10_000, (at) => ({ alias: `alias${at}`, account: 'ann@example.org' })],
])('a directory has a limit in %s', (field, limit, entry) => {
  const isTaken = (count) => ldapSchema.safeParse({ [field]: times(count, entry) }).success
  expect([isTaken(limit), isTaken(limit + 1)]).toEqual([true, false])
})
