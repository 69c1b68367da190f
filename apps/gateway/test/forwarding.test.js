import { Message } from '@postern/analyzers'
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { contactsFor } from '../src/responses/complaints/contacts.ts'
import { apiClient, logIn } from './rig/api.js'
import { startDnsServer } from './rig/dns-server.js'
import { hold } from './rig/jail.js'
import { takeLetter } from './rig/letters.js'
import { filePart, multipart } from './rig/mime.js'
import { takeMail } from './rig/own-mail.js'
import { startPostern } from './rig/postern.js'
import { GTUBE, sendMail } from './rig/smtp-client.js'

const PHONE = 'ann@phone.example'
const PROVEN = { from: 'pat@proven.example', headers: { From: 'pat@proven.example' } }

let postern
let dns
let master
let ann

const forEveryone = (set) => master.ok('PATCH', '/layers/tenant', { set })
const act = async (who, action, id) =>
  (await who.ok('POST', '/messages/actions', { action, ids: [id] })).results[0]
const rule = (name, word, effect) =>
  `${name}=${JSON.stringify({ when: { field: 'subject', contains: word }, ...effect })}`
const addRules = (who, layer, ...add) => who.ok('PATCH', layer, { lists: { rules: { add } } })

async function sentTo(address) {
  await postern.settle()
  return postern.mailServer.messages.filter(({ to }) => to.includes(address))
}

async function confirm(gateway, user, address) {
  await user.ok('PUT', '/layers/me/relay-address', { address })
  const { token } = await takeLetter(gateway, address)
  await apiClient(gateway).ok('POST', '/relay/answer', { token, agrees: true })
  return token
}

beforeAll(async () => {
  dns = await startDnsServer({
    'proven.example': { A: ['127.0.0.1'], TXT: ['v=spf1 ip4:127.0.0.1 -all'] },
    'example.net': { A: ['127.0.0.1'] },
  })
  postern = await startPostern({ env: { POSTERN_DNS: `127.0.0.1:${dns.port}` } })
  master = await logIn(postern, 'master@example.org')
  ann = await logIn(postern, 'ann@example.org')
  await forEveryone({ 'score.spam': 500 })
  await addRules(master, '/layers/tenant', rule('junk', 'Junk', { points: 900 }))
})
afterAll(async () => {
  await postern.destroy()
  await dns.close()
})
beforeEach(async () => {
  await postern.settle()
  postern.mailServer.messages.length = 0
})

describe('relay', () => {
  let token
  const ask = (address, who = ann, layer = '/layers/me') => who('PUT', `${layer}/relay-address`, { address })

  test('needs the organisation’s leave and the address’s own word', async () => {
    await ann.ok('PATCH', '/layers/me', { set: { 'relay.enabled': true } })
    expect((await ann('PATCH', '/layers/me', { set: { 'relay.allowed': true } })).status).toBe(400)
    expect((await ask(PHONE)).status).toBe(403)
    await forEveryone({ 'relay.allowed': true, 'relay.domains': ['phone.example', 'other.example'] })
    expect((await ask('ann@elsewhere.example')).status).toBe(403)
    for (const odd of [
      'a%elsewhere.example@phone.example',
      'a@b.example,c@phone.example',
      'a\r\nb@phone.example',
      '',
    ])
      expect((await ask(odd)).status).toBe(400)
    expect((await ask(PHONE, master, '/layers/users/ann@example.org')).status).toBe(403)

    expect(await postern.run('relay', 'set', PHONE, '--user', 'ann@example.org')).toContain(
      'asked to confirm',
    )
    token = (await takeLetter(postern, PHONE)).token
    await postern.send({ subject: 'Too early' })
    expect(await sentTo(PHONE)).toEqual([])
    expect((await act(ann, 'relay', await hold(postern))).isDone).toBe(false)
    expect(await ann.ok('GET', '/forwarding')).toEqual({ relayTo: null, mayComplain: false })

    await apiClient(postern).ok('POST', '/relay/answer', { token, agrees: true })
    expect(await postern.json('relay', 'show', '--user', 'ann@example.org')).toMatchObject({
      state: 'confirmed',
    })
  })

  test('copies good mail, spam or a range, and the message still goes its own way', async () => {
    await ann.ok('PATCH', '/layers/me', { lists: { friends: { add: [PROVEN.from] } } })
    for (const [mail, expected] of [
      ['good', ['Friend', 'Plain']],
      ['spam', ['Junk']],
      ['range', ['Friend']],
    ]) {
      postern.mailServer.messages.length = 0
      await ann.ok('PATCH', '/layers/me', { set: { 'relay.mail': mail } })
      for (const each of [{ subject: 'Plain' }, { subject: 'Junk' }, { subject: 'Friend', ...PROVEN }])
        await postern.send(each)
      expect((await sentTo(PHONE)).map(({ raw }) => new Message(raw).subject).sort()).toEqual(expected)
      expect(await sentTo('ann@example.org')).toHaveLength(2)
    }
    await ann.ok('PATCH', '/layers/me', { set: { 'relay.mail': 'good' } })
  })

  test('rewrites the sender, and passes a bounce on only to a proven one', async () => {
    const returnAddressOf = async (mail) => {
      await postern.send(mail)
      return (await takeMail(postern, 'X-Loop: ann@example.org')).from
    }
    const bounce = async (to, from = '') => (await postern.send({ from, to, subject: 'Undelivered' })).reply
    const proven = await returnAddressOf(PROVEN)
    expect(proven).toMatch(/^SRS0=\w+=\w\w=proven\.example=pat@example\.org$/)
    expect(await bounce(proven.replace('=pat@', '=eve@'))).toMatch(/^550/)
    expect(await bounce(proven, 'eve@example.net')).toMatch(/^550/)
    expect(await bounce(proven.toLowerCase())).toMatch(/^250/)
    expect(await bounce(await returnAddressOf({}))).toMatch(/^250/)
    const long = await returnAddressOf({ ...PROVEN, from: `${'x'.repeat(60)}@proven.example` })
    expect(long.indexOf('@')).toBeLessThanOrEqual(64)
    expect(await bounce(long)).toMatch(/^250/)
    await postern.settle()
    expect(postern.mailServer.containing('Undelivered')).toMatchObject([{ from: '', to: [PROVEN.from] }])
    expect(await returnAddressOf({ from: '' })).toBe('')
  })

  test('from the jail makes the safety edits, and obeys the rights of reading and release', async () => {
    const program = Buffer.from('MZ a program').toString('base64')
    const raw = multipart([filePart('run.exe', 'MZ a program')], { subject: 'Junk' })
    const { id: messageId } = await postern.send({ raw })
    const [{ id }] = await postern.sql('SELECT id FROM recipients WHERE "messageId" = $1', [messageId])
    expect(raw).toContain(program)
    expect(await act(ann, 'relay', id)).toMatchObject({ isDone: true })
    const [copy] = await sentTo(PHONE)
    expect(copy.text).toContain('X-Text-Classification: spam')
    expect(copy.text).not.toContain(program)

    await confirm(postern, master, 'master@phone.example')
    expect((await act(master, 'relay', id)).note).toContain('Only its recipient')
    await postern.sql('UPDATE recipients SET "needsMaster" = true WHERE id = $1', [id])
    expect((await act(ann, 'relay', id)).note).toContain('Only a master')
    expect((await act(ann, 'relay', await hold(postern))).isDone).toBe(true)
  })

  test('cannot be had through a user’s rule, which holds the mail instead', async () => {
    const ways = ['x@phone.example', 'x%phone.example@example.org', 'phone.example!x@example.org']
    const forward = (to, index) => rule(`way${index}`, `Way${index}`, { action: 'forward', to })
    await addRules(ann, '/layers/me', ...ways.map(forward))
    await addRules(master, '/layers/tenant', forward('desk%branch@example.org', 3))
    for (const index of [0, 1, 2, 3]) await postern.send({ subject: `Way${index}` })
    await postern.settle()
    expect(postern.mailServer.messages.map(({ to }) => to)).toEqual([['desk%branch@example.org']])
    const { items } = await ann.ok('GET', '/messages')
    expect(items.filter(({ subject }) => subject.startsWith('Way'))).toHaveLength(4)
  })

  test('stops when the organisation or the address says so', async () => {
    await forEveryone({ 'relay.allowed': false })
    await postern.send({})
    expect(await sentTo(PHONE)).toEqual([])
    await forEveryone({ 'relay.allowed': true })
    await apiClient(postern).ok('POST', '/relay/answer', { token, agrees: false })
    await postern.send({})
    expect(await sentTo(PHONE)).toEqual([])
    expect((await apiClient(postern)('POST', '/relay/answer', { token, agrees: true })).status).toBe(404)
  })

  test('between two Posterns ends, even if a server on the way removes the loop header', async () => {
    const other = await startPostern({ accounts: '@other.example=1\nzoe=1\n' })
    onTestFinished(() => other.destroy())
    const zoe = await logIn(other, 'zoe@other.example')
    await zoe.ok('PATCH', '/layers/tenant', {
      set: { 'relay.allowed': true, 'relay.enabled': true, 'score.spam': 500 },
    })
    await confirm(other, zoe, 'ann@example.org')
    await confirm(postern, ann, 'zoe@other.example')

    async function passesOf(subject, edit) {
      let passes = 0
      const handOver =
        (target, address) =>
        async ({ from, to, text }) => {
          if (!to.includes(address) || ++passes > 10) return
          expect((await sendMail(target.smtpPort, { from, to, raw: edit(text) })).reply).toMatch(/^250/)
        }
      postern.mailServer.beforeAnswer = handOver(other, 'zoe@other.example')
      other.mailServer.beforeAnswer = handOver(postern, 'ann@example.org')
      await postern.send({ subject })
      for (let before = -1; before < passes; await postern.settle().then(() => other.settle()))
        before = passes
      return passes
    }
    expect(await passesOf('Round', (text) => text)).toBe(1)
    expect(other.mailServer.containing('Round')).toMatchObject([{ to: ['zoe@other.example'] }])
    expect(await passesOf('Stripped', (text) => text.replace(/^X-Loop.*\r\n/gm, ''))).toBe(3)
    postern.mailServer.beforeAnswer = undefined
    await postern.run('relay', 'remove', '--user', 'ann@example.org')
    expect((await ann.ok('GET', '/forwarding')).relayTo).toBe(null)
  })

  test('asks only a few times a day', async () => {
    const statuses = []
    for (let count = 0; count < 6; count++)
      statuses.push((await ask(`n${count}@phone.example`, master)).status)
    expect(statuses).toEqual([200, 200, 200, 200, 429, 429])
  })
})

describe('complaints', () => {
  const DESK = 'abuse@isp.example'

  test('go to the narrowest network and to proven domains, never to one that is only claimed', () => {
    const sources = ['192.0.0.0/8', '192.0.2.0/24', 'bulk.example', 'mail.bulk.example', 'victim.example']
    const contacts = sources.map((source, index) => ({ source, to: `${index}@isp.example` }))
    const authentication = {
      spf: { result: 'fail', domain: 'victim.example' },
      dkim: [{ result: 'pass', domain: 'eu.mail.bulk.example' }],
    }
    const found = contactsFor(contacts, { client: '192.0.2.7', authentication })
    expect(found.map(({ to }) => to)).toEqual(['1@isp.example', '3@isp.example'])
    expect(contactsFor(contacts, { client: '2001:db8::1', authentication: undefined })).toEqual([])
  })

  test('from the jail are RFC 5965 reports that hide the user, once for a message', async () => {
    const base64 = (text) => Buffer.from(text).toString('base64')
    const body = `Dear ANN@example.org, see http://shop.example/?u=ann%40example.org&c=${base64('ann@example.org')}`
    const { id: messageId } = await postern.send({
      from: 'b-ann=example.org@example.net',
      subject: `Junk =?utf-8?B?${base64('für ann@example.org')}?=`,
      headers: { To: 'Ann Smith <ann@example.org>', 'Content-Transfer-Encoding': 'base64' },
      body: base64(body),
    })
    const [{ id }] = await postern.sql('SELECT id FROM recipients WHERE "messageId" = $1', [messageId])
    expect((await act(ann, 'complain', id)).note).toContain('not switched complaints on')
    await forEveryone({ 'complaints.enabled': true, 'complaints.from': 'desk@example.org' })
    expect((await act(ann, 'complain', id)).note).toContain('no contact for 127.0.0.1')
    await forEveryone({ 'complaints.contacts': [{ source: '127.0.0.0/8', to: DESK }] })
    expect((await act(master, 'complain', id)).isDone).toBe(false)
    expect((await act(ann, 'complain', id)).isDone).toBe(true)
    expect((await act(ann, 'complain', id)).note).toContain('before')

    const [report, ...others] = await sentTo(DESK)
    expect(others).toEqual([])
    const message = new Message(report.raw)
    expect([report.from, message.from.address]).toEqual(['', 'desk@example.org'])
    expect(message.header('content-type')).toContain('report-type=feedback-report')
    expect(message.structure.root.children.map(({ type }) => type)).toEqual([
      'text/plain',
      'message/feedback-report',
      'message/rfc822',
    ])
    expect(report.text).toMatch(
      /Feedback-Type: abuse\r\nUser-Agent: \S+\r\nVersion: 1\r\n.*Source-IP: 127.0.0.1/s,
    )
    const copy = new Message(Buffer.from(report.text.split('Content-Disposition: inline\r\n\r\n')[1]))
    expect(copy.subject).toBe('Junk für redacted@example.org')
    expect(copy.text).toContain(
      'Dear redacted@example.org, see http://shop.example/?u=redacted%40example.org&c=redacted',
    )
    expect(`${report.text} ${message.subject}`).not.toMatch(/\bann\b|Smith/i)
  })

  test('are automatic only for certain spam that nobody chose to block, within the caps', async () => {
    await postern.sql('DELETE FROM complaints')
    await forEveryone({ 'complaints.automatic': true, 'complaints.perContact': 3, 'complaints.perUser': 2 })
    await ann.ok('PATCH', '/layers/me', { lists: { spammers: { add: ['aunt@example.net'] } } })
    await postern.send({ subject: 'Plain' })
    await postern.send({ headers: { From: 'aunt@example.net' } })
    await postern.send({
      subject: 'Junk',
      headers: { 'Content-Type': 'multipart/report; boundary=b' },
      body: '--b\r\n\r\nx\r\n--b--',
    })
    expect(await sentTo(DESK)).toEqual([])
    for (const [user, total] of [
      ['ann', 2],
      ['bob', 3],
    ]) {
      await Promise.all([1, 2, 3].map(() => postern.send({ subject: 'Junk', to: `${user}@example.org` })))
      expect(await sentTo(DESK)).toHaveLength(total)
    }
  })

  test('copy all spam once to a review address, and hide the users from one outside', async () => {
    const to = ['ann@example.org', 'bob@example.org']
    await forEveryone({ 'complaints.enabled': false, 'complaints.reviewAddress': 'review@example.org' })
    await postern.send({ to, body: GTUBE })
    await postern.send({ to })
    expect((await sentTo('review@example.org')).map(({ text }) => text.includes(GTUBE))).toEqual([true])

    await forEveryone({ 'complaints.reviewAddress': 'review@lab.example' })
    await postern.send({ to, subject: 'Junk' })
    const reports = await sentTo('review@lab.example')
    expect(reports.map(({ text }) => /\b(ann|bob)@/.test(text))).toEqual([false])
  })
})
