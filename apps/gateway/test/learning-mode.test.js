import { afterAll, beforeAll, expect, test } from 'vitest'
import { logIn } from './rig/api.js'
import { startMailServer } from './rig/mail-server.js'
import { startPostern } from './rig/postern.js'

const KNOWN = /^(master|second|new\d*|later)(\+tag)?@/i
const asked = []
let postern, master, acceptsAll

function onRcptTo({ address }, _session, done) {
  asked.push(address)
  const code = Number(/^code(\d+)@/.exec(address)?.[1] ?? 550)
  done(acceptsAll || KNOWN.test(address) ? undefined : Object.assign(new Error('No'), { responseCode: code }))
}

beforeAll(async () => {
  postern = await startPostern({
    accounts: '@example.org=1\n@example.com=@example.org\nmaster=1\nsecond=1\nnew0=9\n*=8\n',
    mailServer: { onRcptTo },
  })
  master = await logIn(postern, 'master@example.org')
  await master.ok('PATCH', '/layers/installation', { set: { 'throttle.freeGuesses': 1000 } })
})
afterAll(() => postern.destroy())

const answerFor = async (to) => (await postern.send({ to, subject: `For ${to}` })).rcpt[0].slice(0, 3)
const set = (values) => master.ok('PATCH', '/layers/tenant', { set: values })
const linesOf = async (name) =>
  (await master.ok('GET', '/files/accounts')).split('\n').filter((line) => line.startsWith(name))

test('250 creates the account once, with its aliases, and the question sends no message', async () => {
  expect(
    await Promise.all(['New1+tag@example.com', 'new1@example.org', 'new1@example.org'].map(answerFor)),
  ).toEqual(['250', '250', '250'])
  expect(await linesOf('new1')).toEqual(['new1@example.org=2', 'new1@example.com=new1@example.org'])
  await postern.settle()
  expect(postern.mailServer.messages.map(({ from }) => from)).toEqual(Array(3).fill('sender@example.net'))
})

test('the type, the domain and RADIUS are as set, and never a master', async () => {
  await set({ 'newaccounts.type': 3, 'newaccounts.withDomain': true, 'newaccounts.radius': true })
  expect(await answerFor('new2@example.com')).toBe('250')
  expect(await linesOf('new2')).toEqual(['new2@example.com=3:R'])
  await expect(set({ 'newaccounts.type': 1 })).rejects.toThrow(/newaccounts.type/)
})

test('550 refuses, and is remembered', async () => {
  expect([await answerFor('nobody@example.org'), await answerFor('NOBODY@example.org')]).toEqual([
    '550',
    '550',
  ])
  expect(asked.filter((address) => address.startsWith('nobody'))).toHaveLength(1)
})

test('nobody is asked about an inactive account or another’s domain', async () => {
  expect([await answerFor('new0@example.org'), await answerFor('new3@example.net')]).toEqual(['550', '550'])
  expect(asked.filter((address) => /^new[03]/.test(address))).toEqual([])
})

test.each([421, 450, 553, 554])('%i gives 451', async (code) => {
  expect(await answerFor(`code${code}@example.org`)).toBe('451')
})

test('a separate host is asked in place of the mail server; while it is down, senders get 451', async () => {
  const host = await startMailServer({
    onRcptTo: ({ address }, _, done) =>
      done(address.startsWith('listed@') ? undefined : Object.assign(new Error('No'), { responseCode: 550 })),
  })
  await set({ 'newaccounts.host': `127.0.0.1:${host.port}` })
  expect(await postern.json('learning-mode', 'test', 'listed@example.org')).toMatchObject({
    answer: 'exists',
  })
  expect(await linesOf('listed')).toEqual([])
  expect(await answerFor('new4@example.org')).toBe('550')
  expect(host.messages).toEqual([])
  await host.close()
  expect(await answerFor('new5@example.org')).toBe('451')
  await set({ 'newaccounts.host': '' })
})

test('a server that accepts every address creates nothing, and the masters hear of it', async () => {
  acceptsAll = true
  expect([await answerFor('anyone@example.org'), await answerFor('later@example.org')]).toEqual([
    '451',
    '451',
  ])
  expect((await postern.mailServer.next('cannot learn accounts')).to.sort()).toEqual([
    'master@example.org',
    'second@example.org',
  ])
  await postern.settle()
  expect(await linesOf('anyone')).toEqual([])
  acceptsAll = false
  expect((await master.ok('POST', '/learning-mode/test', { address: 'later@example.org' })).answer).toBe(
    'exists',
  )
  expect(await answerFor('later@example.org')).toBe('250')
})

test('past the account limit or the rate, senders get 451', async () => {
  await postern.sql('UPDATE tenants SET "maxAccounts" = 1')
  expect(await answerFor('new6@example.org')).toBe('451')
  await postern.sql('UPDATE tenants SET "maxAccounts" = NULL')
  await set({ 'newaccounts.perMinute': 1 })
  await answerFor('first@example.org')
  expect(await answerFor('new7@example.org')).toBe('451')
  expect(asked).not.toContain('new7@example.org')
})

test('among several tenants, a master’s host must be in an allowed network', async () => {
  await postern.run('tenant', 'add', 'other')
  const second = await logIn(postern, 'second@example.org')
  const { body } = await second('PATCH', '/layers/tenant', {
    set: { 'newaccounts.host': `127.0.0.1:${postern.mailServer.port}` },
  })
  expect(body.error).toMatch(/operator allows/)
})
