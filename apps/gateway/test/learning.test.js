import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import hoodiecrow from 'hoodiecrow-imap'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { multipart } from './rig/mime.js'
import { startPostern } from './rig/postern.js'
import { letter } from './rig/smtp-client.js'
import { manyOnTopic, onTopic, prose } from './rig/topics.js'

const [first, other] = [
  ['--tenant', 'default'],
  ['--tenant', 'other'],
]
const INSIDE = { client: '127.0.5.1', from: 'ann@example.org' }
let postern
let sources

beforeAll(async () => {
  postern = await startPostern()
  await postern.run('tenant', 'add', 'other')
  mkdirSync(join(postern.folder, 'Maildir/cur'), { recursive: true })
  for (const [index, raw] of manyOnTopic('office', 100).entries())
    postern.file(`Maildir/cur/${index}:2,S`, raw)
  postern.file('Maildir/dovecot-uidlist', 'not a message')
  postern.file(
    'spam.mbox',
    manyOnTopic('gadgets', 100)
      .map((raw) => `From - Mon Jan  5 10:00:00 2026\r\n${raw}\r\n`)
      .join(''),
  )
  sources = ['--good', 'Maildir', '--spam', 'spam.mbox']
  await Promise.all([
    postern.import('accounts', 'eve@other.example=1', ...other),
    postern.import('access', 'relay 127.0.5.0/24', ...first),
    postern.set('learning.spamAddress', 'spam@example.org', ...first),
    postern.set('learning.goodAddress', 'notspam@example.org', ...first),
    postern.set('learning.password', 'open-sesame', ...first),
    postern.set('reputation.enabled', false, '--installation'),
  ])
})
afterAll(() => postern.destroy())

async function judge(raw, to = ['ann@example.org']) {
  const { id } = await postern.send({ raw, to })
  const rows = await postern.sql(
    'SELECT id, address, verdict, findings FROM recipients WHERE "messageId" = $1',
    [id],
  )
  return to
    .map((address) => rows.find((row) => row.address === address))
    .map((row) => ({ ...row, codes: row.findings.map(({ analyzer, code }) => `${analyzer}.${code}`) }))
}
const EVERYONE = ['ann@example.org', 'bob@example.org', 'eve@other.example']
const verdicts = async (raw) => (await judge(raw, EVERYONE)).map((row) => row.verdict)
const stats = (...flags) => postern.json('model', 'stats', ...flags)
const forward = (raw, mail) =>
  postern.send({
    ...INSIDE,
    raw: multipart(['\r\nSee attached.', `Content-Type: message/rfc822\r\n\r\n${raw}`]),
    ...mail,
  })
const taught = () =>
  expect
    .poll(async () => (await postern.sql(`SELECT FROM pending_lessons WHERE teacher <> 'automatic'`)).length)
    .toBe(0)

test('training from a Maildir and an mbox reaches the running server, and counts each message once', async () => {
  expect(await verdicts(onTopic('gadgets', 500))).toEqual(['good', 'good', 'good'])
  expect(await postern.run('train', ...sources, ...first)).toMatch(
    /Learned 200 messages of 200\.\n.*it is ready/,
  )
  expect(await verdicts(onTopic('gadgets', 501))).toEqual(['spam', 'spam', 'good'])
  expect(await postern.run('train', ...sources, ...first)).toContain('Learned 0 messages of 200')
  await postern.run('train', ...sources, ...other)
})

test('a release changes the verdict on similar mail for that user, after a restart too, and for nobody else', async () => {
  const club = (seed) =>
    onTopic('gadgets', seed, { extra: 'From the collectors club bulletin, edited in the old harbour tower.' })
  await postern.run('jail', 'release', (await judge(club(600)))[0].id)
  await taught()
  expect(await verdicts(club(601))).toEqual(['good', 'spam', 'spam'])
  await postern.stop()
  await postern.start()
  expect(await verdicts(club(602))).toEqual(['good', 'spam', 'spam'])
  expect(await verdicts(onTopic('gadgets', 603))).toEqual(['spam', 'spam', 'spam'])
})

test('a mark counts once, and reversing it undoes it', async () => {
  await postern.set('score.storeGood', true, '--user', 'bob@example.org')
  const [{ id }] = await judge(onTopic('garden', 700), ['bob@example.org'])
  const mark = async (label) => {
    await postern.run('jail', 'mark', id, label)
    await taught()
  }
  await mark('spam')
  await mark('spam')
  expect(await stats('--user', 'bob@example.org')).toMatchObject({ good: 0, spam: 1 })
  expect((await verdicts(onTopic('garden', 701))).slice(1)).toEqual(['spam', 'good'])
  await mark('good')
  expect(await stats(...first)).toMatchObject({ good: 101, spam: 100 })
  expect(await verdicts(onTopic('garden', 702))).toEqual(['good', 'good', 'good'])
})

test('a correction address takes attached and inline mail, from inside or with the password', async () => {
  const outside = { client: '127.0.6.1', to: 'spam@example.org' }
  for (const to of ['spam@example.org', 'spam+guess@example.org'])
    expect((await forward(onTopic('gadgets', 800), { ...outside, to })).reply).toMatch(/^550 .*local network/)
  const before = await stats('--user', 'ann@example.org')
  await forward(onTopic('gadgets', 801), { to: 'spam@example.org' })
  await forward(onTopic('gadgets', 802), { ...outside, to: 'spam+open-sesame@example.org' })
  const quoted = `Not spam.\r\n\r\n---- Forwarded message ----\r\nFrom: Writer <kim@inline.example>\r\nSubject: Plans\r\n\r\n${prose('office', 803)}`
  await postern.send({ ...INSIDE, to: 'notspam@example.org', body: quoted })
  await taught()
  expect(await stats('--user', 'ann@example.org')).toMatchObject({
    good: before.good + 1,
    spam: before.spam + 2,
  })
  expect((await judge(letter({ headers: { From: 'kim@inline.example' } })))[0].codes).toContain(
    'autofriends.friend',
  )
  expect(JSON.stringify(await postern.sql('SELECT address FROM recipients'))).not.toContain('sesame')
  expect(postern.mailServer.messages.flatMap((message) => message.to).join()).not.toContain('spam')
})

test('writing to someone makes a friend and credits replies, until a mark as spam, which writing does not undo', async () => {
  const write = (to, headers) =>
    postern.send({
      ...INSIDE,
      to,
      headers: { From: 'ann@example.org', 'Message-ID': '<sent@example.org>', ...headers },
    })
  const own = async (headers, to) =>
    (await judge(letter({ headers }), to))[0].codes.filter((code) => code.startsWith('autofriends'))
  const pen = { From: 'pen@pal.example' }
  await write('pen@pal.example')
  await write('robot@pal.example', { 'Auto-Submitted': 'auto-replied' })
  expect([
    await own(pen),
    await own(pen, ['bob@example.org']),
    await own({ From: 'robot@pal.example' }),
  ]).toEqual([['autofriends.friend'], [], []])
  expect([
    await own({ 'In-Reply-To': '<sent@example.org>' }),
    await own({ 'In-Reply-To': '<made-up@example.org>' }),
  ]).toEqual([['autofriends.reply'], []])
  await postern.send({ ...INSIDE, to: 'spam@example.org', body: 'Please drop pen@pal.example.' })
  await write('pen@pal.example')
  expect(await own(pen)).toEqual([])
  await postern.send({ ...INSIDE, to: 'notspam@example.org', body: 'pen@pal.example' })
  expect(await own(pen)).toEqual(['autofriends.friend'])
})

test('near-copies score once several users, or a trap, have reported the text', async () => {
  const copy = (seed, name) =>
    letter({
      body: `Hello ${name}, ${prose('garden', seed, 150)}`,
      headers: { From: `${name}@bulk.example` },
    })
  const isCampaign = async (seed, to = 'bob@example.org') =>
    (await judge(copy(seed, 'new'), [to]))[0].codes.includes('campaigns.campaign')
  for (const name of ['ann', 'ann', 'bob'])
    await forward(copy(1, 'one'), { from: `${name}@example.org`, to: 'spam@example.org' })
  expect(await isCampaign(1)).toBe(false)
  await forward(copy(1, 'two'), { from: 'master@example.org', to: 'spam@example.org' })
  expect([await isCampaign(1), await isCampaign(2), await isCampaign(1, 'eve@other.example')]).toEqual([
    true,
    false,
    false,
  ])
  await postern.set('traps.addresses', ['trap@example.org'], ...first)
  await postern.send({ client: '127.0.7.1', to: 'trap@example.org', raw: copy(2, 'trap') })
  expect(await isCampaign(2)).toBe(true)
})

test('+spamtest scores without learning', async () => {
  const waiting = async () =>
    (
      await postern.sql(
        `SELECT FROM pending_lessons JOIN tenants ON tenants.id = "tenantId" WHERE name = 'other'`,
      )
    ).length
  const raw = letter({ subject: 'ADV: NEXT OF KIN WANTED', body: 'Dear beneficiary: http://3221225985/' })
  expect([(await judge(raw, ['eve+spamtest@other.example']))[0].verdict, await waiting()]).toEqual([
    'spam',
    0,
  ])
  await judge(raw, ['eve@other.example'])
  expect(await waiting()).toBe(1)
})

test('a model can be exported, reset, imported, merged and pruned', async () => {
  const exported = await postern.run('model', 'export', ...first)
  const file = postern.file('model.json', exported)
  expect(await postern.run('model', 'export', '--csv', ...first)).toMatch(/^"gizmo",0\.99/m)
  await postern.run('model', 'reset', ...other)
  expect((await verdicts(onTopic('gadgets', 900)))[2]).toBe('good')
  await postern.run('model', 'import', file, ...other)
  expect(
    (
      await postern.json(
        'scan',
        postern.file('a.eml', onTopic('gadgets', 901)),
        '--user',
        'eve@other.example',
      )
    ).verdict,
  ).toBe('spam')
  const aged = JSON.parse(exported)
  const { good, spam } = aged.messages
  aged.words = [['forgotten', 5, 5, 0]]
  expect(
    await postern.run('model', 'merge', postern.file('aged.json', JSON.stringify(aged)), ...other),
  ).toContain(`${2 * good} good messages, ${2 * spam} spam`)
  expect(await postern.run('model', 'prune', ...other)).toBe('Forgot 1 word.\n')
})

test('training reads an IMAP folder, and the jail', async () => {
  const imap = hoodiecrow({
    storage: {
      INBOX: {},
      '': {
        separator: '/',
        folders: { Junk: { messages: manyOnTopic('gadgets', 3, 1000).map((raw) => ({ raw })) } },
      },
    },
  })
  await new Promise((resolve) => imap.listen(0, '127.0.0.1', resolve))
  onTestFinished(() => imap.close())
  const source = ['train', '--spam', `imap://testuser@127.0.0.1:${imap.server.address().port}/Junk`, ...other]
  await expect(postern.pipe('wrong', ...source)).rejects.toThrow('Cannot read Junk')
  expect(await postern.pipe('testpass', ...source)).toContain('Learned 3 messages')
  const held = (await postern.jail('eve@other.example')).length
  expect(await postern.run('train', '--jail', ...other)).toMatch(
    new RegExp(`Learned [1-9]\\d* messages of ${held}`),
  )
})

test('a new installation becomes ready by itself, from outgoing mail and a trap', async () => {
  await postern.run('model', 'reset', ...first)
  const sending = [1, 2, 3, 4, 5].map(async (lane) => {
    for (const raw of manyOnTopic('office', 20, 2000 + 20 * lane))
      await postern.send({ ...INSIDE, to: 'far@outside.example', raw })
    for (const raw of manyOnTopic('gadgets', 20, 2000 + 20 * lane))
      await postern.send({ client: '127.0.7.1', to: 'trap@example.org', raw })
  })
  await Promise.all(sending)
  await expect
    .poll(() => stats(...first), { timeout: 60_000, interval: 2000 })
    .toMatchObject({ good: 100, spam: 100, ready: true })
  const [[spam], [good]] = [await judge(onTopic('gadgets', 3000)), await judge(onTopic('office', 3000))]
  expect([spam.verdict, spam.codes, good.verdict]).toEqual([
    'spam',
    expect.arrayContaining(['learner.spam']),
    'good',
  ])
})
