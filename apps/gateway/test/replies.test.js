import { once } from 'node:events'
import { createServer as createHttpServer } from 'node:http'
import { connect, createServer } from 'node:net'
import { solveChallenge } from 'altcha-lib'
import { deriveKey } from 'altcha-lib/algorithms/pbkdf2'
import mailauth from 'mailauth'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { createSecrets } from '../src/data-folder/keys.ts'
import { createDice } from '../src/responses/challenges/dice.ts'
import { ALPHABET } from '../src/responses/challenges/letters-picture.ts'
import groups from '../src/responses/challenges/word-groups.json' with { type: 'json' }
import { toUuid } from '../src/responses/signed-ids.ts'
import { readOrder } from '../src/responses/stamps/paypal.ts'
import { apiClient, logIn } from './rig/api.js'
import { dkimKey } from './rig/dkim.js'
import { takeLetter } from './rig/letters.js'
import { startMailServer } from './rig/mail-server.js'
import { startReplying, ZONE } from './rig/replies.js'
import { dial, letter, transact } from './rig/smtp-client.js'

const USERS = ['tess', 'stan', 'bo', 'nora', 'otto', 'cap', 'all', 'plain']
const [TURING, STAMPS, BOUNCER, NOTICE, AWAY, CAPPED, EVERYTHING, PLAIN] = USERS.map(
  (name) => `${name}@example.org`,
)
const EVERY_REPLY = {
  ...Object.fromEntries(
    ['turing', 'stamps', 'bouncer', 'blocknotice', 'autoresponder'].map((id) => [`${id}.enabled`, true]),
  ),
  'stamps.payee': 'payee@example.org',
  'stamps.lowest': 600,
  'turing.lowest': 400,
  'bypass.word': 'marmalade',
}
const GOOD = { body: 'See you at noon.' }
const WORST = { body: 'The walrus is in the garden.' }
const secretKey = 'a key that this test knows, as an operator would'
const signer = dkimKey('signed.example')
let rig
let postern
let asMaster
let write
let visitor

beforeAll(async () => {
  rig = await startReplying({
    accounts: `@example.org=1\nmaster=1\n${USERS.map((name) => `${name}=2`).join('\n')}\n`,
    env: { POSTERN_SECRET_KEY: secretKey },
    zone: { ...signer.records, 'signed.example': { A: ['127.0.0.1'] } },
  })
  postern = rig.postern
  asMaster = rig.asMaster
  write = rig.write
  visitor = apiClient(postern)
  await rig.setFor(
    TURING,
    { 'turing.enabled': true, 'turing.addFriend': true },
    { spammers: { add: ['listed@example.net'] } },
  )
  await rig.setFor(CAPPED, { 'turing.enabled': true })
  await rig.setFor(STAMPS, {
    'stamps.enabled': true,
    'stamps.payee': 'Payee@example.org',
    'stamps.price': 1.5,
    'stamps.currency': 'EUR',
  })
  await rig.setFor(BOUNCER, { 'bouncer.enabled': true })
  await rig.setFor(NOTICE, { 'blocknotice.enabled': true, 'bypass.word': 'marmalade' })
  await rig.setFor(AWAY, { 'autoresponder.enabled': true, 'autoresponder.text': 'Away, {sender}.' })
  await rig.setFor(EVERYTHING, EVERY_REPLY)
})
afterAll(() => rig.close())

const sentTo = (address) => postern.mailServer.messages.filter(({ to }) => to.includes(address))

async function entryOf({ id }, address) {
  await postern.settle()
  const [row] = await postern.sql(
    'SELECT id FROM recipients WHERE "messageId" = $1 AND address = coalesce($2, address)',
    [id, address],
  )
  return asMaster.ok('GET', `/messages/${row.id}`)
}

async function notesOf({ id }) {
  await postern.settle()
  const query =
    'SELECT note FROM sender_replies JOIN recipients r ON r.id = "recipientId" WHERE "messageId" = $1'
  return (await postern.sql(query, [id])).map(({ note }) => note)
}

async function timesDelivered(subject) {
  await postern.settle()
  return postern.mailServer.containing(`\r\nSubject: ${subject}\r\n`).length
}

const act = async (action, { id }) =>
  (await asMaster.ok('POST', '/messages/actions', { action, ids: [id] })).results[0]
const anHourPasses = () => postern.sql(`UPDATE sender_replies SET at = at - interval '61 minutes'`)

/** Stands in for eyes: only whoever holds the installation's key can work the letters out. */
async function solve(token, attempts = 0) {
  const { work } = await visitor.ok('POST', '/challenge/puzzle', { token, form: 'letters' })
  const seed = await createSecrets(async () => secretKey).sign(
    'puzzle',
    `${toUuid(token.slice(0, 32))} ${attempts} letters 0`,
  )
  const answer = createDice(seed).draw(ALPHABET, 6).join('').toLowerCase()
  return {
    token,
    form: 'letters',
    answer,
    work,
    solution: await solveChallenge({ challenge: work, deriveKey }),
  }
}

describe('the gate', () => {
  test('with every reply off, nothing is due and nothing is noted', async () => {
    expect(await notesOf(await write('quiet@example.net', PLAIN))).toEqual([])
    expect(sentTo('quiet@example.net')).toEqual([])
  })

  test('a reply is marked, signed, and quotes only a shortened subject', async () => {
    const { records } = await postern.json('replies', 'dkim', 'create')
    await asMaster.ok('PATCH', '/signing', { isOn: true })
    const subject = `See http://shop.example/ {link} ${'very '.repeat(20)}cheap`
    const sent = await write('marked@example.net', TURING, {
      subject,
      headers: { 'Reply-To': 'victim@forged.example' },
    })
    expect((await entryOf(sent)).replies).toMatchObject([
      { title: 'Turing test', isSent: true, note: 'SPF proves the sender.' },
    ])
    const [{ from, text, raw }] = sentTo('marked@example.net')
    expect(from).toMatch(/^reply-\w+-\w+@example.org$/)
    expect(text).toMatch(/^Auto-Submitted: auto-replied/m)
    expect(text).toContain('{link}')
    expect(text).not.toMatch(/zebra|cheap|shop\.example|victim|note@example/)
    const resolver = async (name) =>
      records.filter((record) => record.name === name).map(({ value }) => [value])
    const { results } = await mailauth.dkimVerify(raw, { resolver })
    expect(results).toMatchObject([{ signingDomain: 'example.org', status: { result: 'pass' } }])
  })

  test('it goes to the address that was proven', async () => {
    await write('envelope@example.net', TURING, { headers: { From: 'victim@forged.example' } })
    const raw = await signer.sign(
      letter({ body: 'A zebra.', headers: { From: 'author@signed.example', To: TURING } }),
    )
    expect(await notesOf(await postern.send({ from: 'victim@signed.example', to: TURING, raw }))).toEqual([
      'DKIM proves the sender.',
    ])
    const counts = [
      'envelope@example.net',
      'author@signed.example',
      'victim@forged.example',
      'victim@signed.example',
    ]
    expect(counts.map((address) => sentTo(address).length)).toEqual([1, 1, 0, 0])
  })

  test.for([
    ['', { From: 'someone@example.net' }, 'It has no sender.'],
    ['a@forged.example', {}, 'Neither SPF nor DKIM proves its sender.'],
    ['b@example.net', { 'List-Id': '<talk.example.net>' }, 'It is list or bulk mail.'],
    ['c@example.net', { Precedence: 'bulk' }, 'It is list or bulk mail.'],
    ['d@example.net', { 'Auto-Submitted': 'auto-generated' }, 'It is automatic mail.'],
    ['no-reply@example.net', {}, 'It is automatic mail.'],
    ['e@example.net', { 'X-Postern-Reply': 'turing' }, 'Postern wrote it.'],
    ['listed@example.net', {}, 'A Spammers entry jailed it.'],
  ])('<%s> with %j gets none', async ([from, headers, note]) => {
    expect(await notesOf(await write(from, TURING, { headers }))).toEqual([note])
    expect(sentTo(from)).toEqual([])
  })

  test('one an hour for a sender and user, within the caps', async () => {
    const burst = await Promise.all([1, 2, 3].map(() => write('eager@example.net', CAPPED)))
    expect(
      (await Promise.all(burst.map(notesOf))).flat().filter((note) => /within the hour/.test(note)),
    ).toHaveLength(2)
    await anHourPasses()
    await notesOf(await write('EAGER@example.net', CAPPED))
    expect(postern.mailServer.containing(`From: ${CAPPED}`)).toHaveLength(2)
    for (const [key, said] of [
      ['userDaily', 'for a user'],
      ['tenantDaily', 'organisation'],
    ]) {
      await asMaster.ok('PATCH', '/layers/tenant', { set: { [`replies.${key}`]: 2 } })
      expect((await notesOf(await write('late@example.net', CAPPED)))[0]).toContain(said)
      await asMaster.ok('PATCH', '/layers/tenant', { reset: [`replies.${key}`] })
    }
    expect(sentTo('late@example.net')).toEqual([])
  })

  test('one score earns one kind of reply', async () => {
    const titles = []
    for (const zebra of [200, 450, 700, 1500]) {
      await rig.setFor(EVERYTHING, {}, { badwords: { add: [`okapi=${zebra + 60}`] } })
      const sent = await write(`s${zebra}@example.net`, [EVERYTHING, PLAIN], { body: 'The okapi is here.' })
      titles.push((await entryOf(sent, EVERYTHING)).replies.map(({ title }) => title))
    }
    expect(titles).toEqual([['Block notice'], ['Turing test'], ['Stamp request'], ['Bounce']])
  })

  test('a reply’s bounce is known by its address, and absorbed unless the user wants it', async () => {
    const sent = await write('gone@example.net', TURING)
    await postern.settle()
    const [{ from: returnAddress }] = sentTo('gone@example.net')
    const altered = returnAddress.replace(/.(?=@)/, (digit) => (digit === '0' ? '1' : '0'))
    const bounce = (to, subject) => postern.send({ from: '', to, subject })
    expect((await bounce(altered, 'Forged')).reply).toMatch(/^550 5.1.1/)
    expect((await bounce(returnAddress.toUpperCase(), 'Absorbed')).reply).toMatch(/^250/)
    expect((await entryOf(sent)).replies[0].bouncedAt).not.toBeNull()
    await rig.setFor(TURING, { 'replies.keepBounces': true })
    await bounce(returnAddress, 'Wanted')
    expect((await postern.mailServer.next('Subject: Wanted')).to).toEqual([TURING])
    expect(await timesDelivered('Absorbed')).toBe(0)
  })

  test('a reply that is stuck holds up no queued delivery, and one that fails no other reply', async () => {
    const senders = Array.from({ length: 12 }, (_, index) => `stuck${index}@example.net`)
    const held = await entryOf(await write('held@example.net', PLAIN, { subject: 'Overtaking' }))
    await postern.sql(`ALTER TABLE sender_replies ADD CONSTRAINT refused CHECK ("to" <> '${senders[0]}')`)
    const blocker = new pg.Client({
      host: `${postern.env.POSTERN_DATA_DIR}/postgres`,
      user: 'postern',
      database: 'postgres',
    })
    await blocker.connect()
    try {
      await blocker.query(`SELECT pg_advisory_lock(hashtext('replies ' || id)) FROM tenants`)
      await Promise.all(senders.map((sender) => write(sender, NOTICE)))
      await act('release', held)
      await postern.mailServer.next('Subject: Overtaking')
    } finally {
      await blocker.end()
    }
    const counts = () => senders.map((sender) => sentTo(sender).length)
    await expect.poll(counts).toEqual([0, ...Array(11).fill(1)])
    await postern.sql('ALTER TABLE sender_replies DROP CONSTRAINT refused')
    await expect.poll(counts).toEqual(Array(12).fill(1))
  })

  test('a thousand forged messages earn no reply', { timeout: 240_000 }, async () => {
    const before = postern.mailServer.messages.length
    const kinds = [[TURING], [STAMPS], [NOTICE], [AWAY, GOOD], [[BOUNCER, TURING], WORST]]
    async function flood(lane) {
      const session = await dial(postern.smtpPort)
      await session.ask('EHLO mail.example.net')
      for (let count = 0; count < 200; count++) {
        const [to, { body = 'A zebra.' } = {}] = kinds[lane]
        const from = `victim${lane}.${count}@forged.example`
        const headers = { From: count % 2 ? from : `victim${count}@example.net`, To: [to].flat().join() }
        expect((await transact(session, { from, to, body, headers })).reply).toMatch(/^250/)
      }
      session.close()
    }
    await Promise.all([...kinds.keys()].map(flood))
    await postern.settle()
    const noted = await postern.sql(
      `SELECT kind, bool_or("isSent") AS sent, count(*)::int FROM sender_replies WHERE "to" ~ '^victim\\d' GROUP BY kind`,
    )
    expect(noted.map(({ sent }) => sent)).toEqual([false, false, false, false, false])
    expect(noted.reduce((sum, { count }) => sum + count, 0)).toBeGreaterThanOrEqual(1000)
    expect(new Set(postern.mailServer.messages.splice(before).flatMap(({ to }) => to))).toEqual(
      new Set([AWAY]),
    )
  })

  test('two Posterns with every reply on, pointed at each other, fall silent', async () => {
    const far = await startReplying({
      accounts: '@far.example=1\nmaster=1\n',
      master: 'master@far.example',
      zone: { 'far.example': ZONE['example.net'] },
    })
    rig.dns.zone['far.example'] = ZONE['example.net']
    onTestFinished(async () => {
      await postern.run('route', 'remove', 'outgoing')
      await far.close()
    })
    await far.asMaster.ok('PATCH', '/layers/tenant', { set: EVERY_REPLY })
    await postern.run('route', 'set', 'outgoing', `127.0.0.1:${far.postern.smtpPort}`)
    await far.postern.run('route', 'set', 'outgoing', `127.0.0.1:${postern.smtpPort}`)
    const count = async (one, query) => (await one.sql(query)).length
    // Each reply quotes its subject, so the other side finds it as good, or as bad, as the original.
    for (const subject of ['Noon', 'zebra', 'zebra walrus']) {
      for (const one of [postern, far.postern]) await one.sql('DELETE FROM sender_replies')
      await write('master@far.example', [EVERYTHING, 'postmaster@example.org'], { subject, ...GOOD })
      for (const one of [postern, far.postern, postern]) await one.settle()
      expect(await count(postern, 'SELECT FROM sender_replies WHERE "isSent"'), subject).toBe(1)
      expect(await count(far.postern, 'SELECT FROM sender_replies'), subject).toBe(1)
      expect(await count(far.postern, "SELECT FROM deliveries WHERE kind <> 'inbound'"), subject).toBe(0)
    }
  })
})

describe('Turing', () => {
  test('passing releases that sender’s eligible mail once, made safe, and teaches nothing', async () => {
    const sam = 'sam@example.net'
    const html = {
      body: '<p>The zebra.</p><script>alert(1)</script>',
      headers: { 'Content-Type': 'text/html' },
    }
    const first = await write(sam, TURING, { subject: 'First', ...html })
    const { token } = await takeLetter(postern, sam)
    await write(sam, TURING, { subject: 'Second' })
    await write('x@forged.example', TURING, { subject: 'Forged in his name', headers: { From: sam } })
    await write(sam, CAPPED, { subject: 'For another' })
    const binned = await entryOf(await write(sam, TURING, { subject: 'Binned' }))
    await act('bin', binned)
    expect(await visitor.ok('POST', '/challenge', { token })).toMatchObject({ state: 'sent', waiting: 2 })
    expect((await entryOf(first)).challenge).toBe('sent')
    const lessons = 'SELECT (SELECT count(*) FROM imprints) + (SELECT count(*) FROM pending_lessons) AS count'
    const taught = await postern.sql(lessons)

    const right = await solve(token)
    const idle = { ...right, solution: { ...right.solution, counter: 0 } }
    expect((await visitor('POST', '/challenge/answer', idle)).status).toBe(400)
    const answers = await Promise.all([1, 2].map(() => visitor('POST', '/challenge/answer', right)))
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400])

    const subjects = ['First', 'Second', 'Forged in his name', 'For another', 'Binned']
    expect(await Promise.all(subjects.map(timesDelivered))).toEqual([1, 1, 0, 0, 0])
    expect(postern.mailServer.containing('Subject: First')[0].text).not.toContain('alert(1)')
    expect(await entryOf(first)).toMatchObject({ challenge: 'passed', markedAs: null })
    expect((await asMaster.ok('GET', `/messages/${binned.id}`)).challenge).toBe('expired')
    expect(await postern.sql(lessons)).toEqual(taught)
    await write(sam, TURING, { subject: 'As a friend' })
    expect(await timesDelivered('As a friend')).toBe(1)
  })

  test('attempts are limited, work counts once, and a link cannot be altered', async () => {
    await write('guess@example.net', TURING, { subject: 'Guessed' })
    const { token } = await takeLetter(postern, 'guess@example.net')
    await postern.sql(`UPDATE challenges SET attempts = 3 WHERE sender = 'guess@example.net'`)
    const right = await solve(token, 3)
    expect((await visitor('POST', '/challenge/answer', { ...right, answer: 'no' })).body.error).toMatch(
      /not right/,
    )
    expect((await visitor('POST', '/challenge/answer', right)).body.error).toMatch(/out of date/)
    await visitor('POST', '/challenge/answer', { ...(await solve(token, 4)), answer: 'no' })
    const puzzleStatus = async () =>
      (await visitor('POST', '/challenge/puzzle', { token, form: 'words' })).status
    expect(await puzzleStatus()).toBe(429)
    const anHourAfter = `UPDATE challenges SET attempts = $1, "triedAt" = now() - interval '61 minutes' WHERE sender = 'guess@example.net'`
    for (const [attempts, status] of [
      [5, 200],
      [19, 200],
      [20, 429],
    ]) {
      await postern.sql(anHourAfter, [attempts])
      expect(await puzzleStatus()).toBe(status)
    }
    expect((await visitor('POST', '/challenge', { token: token.slice(0, 32) + '0'.repeat(32) })).status).toBe(
      404,
    )
    expect((await visitor('POST', '/challenge/order', { token })).status).toBe(400)
    expect(await timesDelivered('Guessed')).toBe(0)
  })

  test('a user can send one from the jail, through the same gate', async () => {
    const listed = await entryOf(await write('listed@example.net', TURING))
    expect((await act('bounce', listed)).note).toMatch(/Bouncer is off/)
    expect(await act('turing', listed)).toMatchObject({
      isDone: true,
      note: 'Turing test sent to listed@example.net.',
    })
    const forged = await entryOf(await write('f@forged.example', TURING))
    expect((await act('turing', forged)).note).toBe(
      'Nothing was sent. Neither SPF nor DKIM proves its sender.',
    )
    const { token } = await takeLetter(postern, 'listed@example.net')
    await act('delete', listed)
    expect((await visitor.ok('POST', '/challenge', { token })).state).toBe('expired')
  })

  test.for([
    [`class = 'virus'`, 'It holds a virus.'],
    ['"needsMaster" = true', 'Only a master may release it.'],
  ])('not even a master can answer mail with %s', async ([change, why]) => {
    const entry = await entryOf(await write('carrier@example.net', TURING))
    await postern.sql(`UPDATE recipients SET ${change} WHERE id = $1`, [entry.id])
    await anHourPasses()
    expect(await act('turing', entry)).toMatchObject({ isDone: false, note: `Nothing was sent. ${why}` })
  })

  test('no word of the accessible question is in two groups', () => {
    const words = Object.values(groups).flat()
    expect(new Set(words).size).toBe(words.length)
  })
})

describe('EMail Stamps', () => {
  /** A sender gets as far as PayPal's approval. */
  async function approved(name, fate) {
    const sent = await write(`${name}@example.net`, STAMPS, { subject: name })
    return { sent, ...(await approvedBy(name, fate)) }
  }
  async function approvedBy(name, fate) {
    const { token, text } = await takeLetter(postern, `${name}@example.net`)
    const { url } = await visitor.ok('POST', '/challenge/order', { token })
    const { order, returnUrl } = rig.payPal.approve(url, fate)
    const back = { token: new URL(returnUrl).pathname.split('/').at(-1) }
    const complete = async () => (await visitor.ok('POST', '/challenge/payment/complete', back)).state
    return { token, text, url, order, complete }
  }
  const reconcile = () => asMaster.ok('POST', '/layers/tenant/stamps/reconcile')

  test('a paid stamp releases once, however often it is replayed', async () => {
    const { token, text, url, order, complete } = await approved('paid')
    expect(text).toContain('1.50 EUR')
    expect(order.purchase_units).toMatchObject([
      { amount: { value: '1.50', currency_code: 'EUR' }, payee: { email_address: 'Payee@example.org' } },
    ])
    expect(await visitor.ok('POST', '/challenge/order', { token })).toEqual({ url })
    expect(await timesDelivered('paid')).toBe(0)
    rig.payPal.token = 'the first has gone stale'
    expect(await Promise.all([complete(), complete()])).toEqual(['paid', 'paid'])
    expect(await complete()).toBe('paid')
    expect(await timesDelivered('paid')).toBe(1)
    expect(await postern.json('stamps', 'list', '--user', STAMPS)).toMatchObject([
      { state: 'paid', amount: '1.50', captureId: order.capture.id },
    ])
    const again = await approved('reused', { id: order.capture.id })
    expect(await again.complete()).toBe('mismatch')
    expect(await timesDelivered('reused')).toBe(0)
  })

  test.for([
    ['declined', { issue: 'INSTRUMENT_DECLINED' }, 'declined'],
    ['amount', { amount: { value: '0.01' } }, 'mismatch'],
    ['currency', { amount: { currency_code: 'MXN' } }, 'mismatch'],
    ['payee', { payee: 'other@example.net' }, 'mismatch'],
  ])('%s: nothing is released', async ([name, fate, state]) => {
    expect(await (await approved(name, fate)).complete()).toBe(state)
    expect(await timesDelivered(name)).toBe(0)
  })

  test('one that is asked for from the jail releases the message', async () => {
    await rig.setFor(STAMPS, { 'stamps.automatic': false })
    onTestFinished(() => rig.setFor(STAMPS, { 'stamps.automatic': true }))
    const entry = await entryOf(await write('chosen@example.net', STAMPS, { subject: 'chosen' }))
    expect(sentTo('chosen@example.net')).toEqual([])
    expect(await act('stamp', entry)).toMatchObject({ isDone: true })
    const { complete } = await approvedBy('chosen')
    expect([await complete(), await timesDelivered('chosen')]).toEqual(['paid', 1])
  })

  test('a 404 for a token is not an order that PayPal has forgotten', async () => {
    const nowhere = createHttpServer((_request, response) => response.writeHead(404).end())
    onTestFinished(() => nowhere.close())
    await once(nowhere.listen(0, '127.0.0.1'), 'listening')
    const application = { baseUrl: `http://127.0.0.1:${nowhere.address().port}`, clientId: 'a', secret: 'b' }
    await expect(readOrder(application, 'ORDER')).rejects.toMatchObject({
      status: 0,
      message: expect.stringContaining('404'),
    })
  })

  test('a pending payment is unpaid until PayPal completes it', async () => {
    const { token, order, complete } = await approved('pending', { status: 'PENDING' })
    expect(await complete()).toBe('pending')
    expect((await visitor('POST', '/challenge/order', { token })).body.error).toMatch(/paid already/)
    await reconcile()
    expect(await timesDelivered('pending')).toBe(0)
    order.capture.status = 'COMPLETED'
    await reconcile()
    expect(await timesDelivered('pending')).toBe(1)
  })

  test('a lost answer or a lost return is made good, but no money is taken for deleted mail', async () => {
    expect(await (await approved('unanswered', { losesAnswer: true })).complete()).toBe('paid')
    await approved('lost')
    const deleted = await approved('deleted')
    await act('delete', await entryOf(deleted.sent))
    await postern.sql(`SELECT graphile_worker.add_job('reconcile-stamps')`)
    expect(await Promise.all(['unanswered', 'lost', 'deleted'].map(timesDelivered))).toEqual([1, 1, 0])
    expect(deleted.order.status).toBe('APPROVED')
    expect(await postern.json('stamps', 'reconcile')).toEqual({ checked: 0, paid: 0, failed: 0 })
  })

  test('only the operator says where PayPal is, and a ledger is its owner’s', async () => {
    expect(
      (await asMaster('PATCH', '/layers/tenant', { set: { 'paypal.baseUrl': rig.payPal.url } })).status,
    ).toBeGreaterThanOrEqual(400)
    const asOther = await logIn(postern, PLAIN)
    for (const list of ['stamps', 'replies']) {
      expect((await asOther.ok('GET', `/layers/me/${list}`)).items).toEqual([])
      expect((await asMaster.ok('GET', `/layers/users/${STAMPS}/${list}`)).items).not.toEqual([])
    }
  })
})

describe('the Bouncer', () => {
  test('answers 550 when that holds for every recipient, and still jails the message', async () => {
    const { reply } = await write('refused@example.net', BOUNCER, { subject: 'Refused', ...WORST })
    expect(reply).toBe((await write('refused@example.net', 'nobody@example.org')).reply)
    await postern.settle()
    const [{ id }] = (await asMaster.ok('GET', `/messages?account=${BOUNCER}&limit=1`)).items
    expect(await postern.json('jail', 'show', id)).toMatchObject({
      subject: 'Refused',
      replies: [{ title: 'Bounce' }],
    })
    expect((await act('bounce', { id })).isDone).toBe(false)
    expect(sentTo('refused@example.net')).toEqual([])
  })

  test('sends a report when that is chosen in the jail', async () => {
    const entry = await entryOf(await write('picked@example.net', BOUNCER))
    expect(sentTo('picked@example.net')).toEqual([])
    expect(await act('bounce', entry)).toMatchObject({ isDone: true })
    const { from, text } = await postern.mailServer.next('To: picked@example.net')
    expect([from, text]).toEqual(['', expect.stringContaining('Final-Recipient: rfc822; bo@example.org')])
  })

  test('otherwise sends a report that names only that recipient', async () => {
    await rig.setFor(BOUNCER, { 'bouncer.via': 'direct-then-server' })
    rig.dns.zone['nomx.example'] = { TXT: ZONE['example.net'].TXT }
    expect((await write('told@nomx.example', [BOUNCER, PLAIN], WORST)).reply).toMatch(/^250/)
    const { from, text } = await postern.mailServer.next('To: told@nomx.example')
    expect(from).toBe('')
    expect(text).toMatch(
      /report-type=delivery-status[\s\S]*Final-Recipient: rfc822; bo@example.org\r\nAction: failed\r\nStatus: 5.1.1/,
    )
    expect(text).not.toMatch(/plain@|walrus/)
  })

  test('goes directly when the mail server will not take it', async ({ skip }) => {
    const theirs = await startMailServer()
    const mx = createServer((socket) =>
      socket
        .on('error', () => {})
        .pipe(connect(theirs.port, '127.0.0.1').on('error', () => {}))
        .pipe(socket),
    )
    onTestFinished(() => [mx.close(), theirs.close()].at(-1))
    await once(mx.listen(25, '127.0.25.25'), 'listening').catch(() => skip('port 25 cannot be bound'))
    rig.dns.zone['direct.example'] = { ...ZONE['example.net'], A: ['127.0.25.25'] }
    postern.mailServer.refusals['far@direct.example'] = '550 5.7.1 Relaying denied'
    await postern.set('network.tenantRanges', ['127.0.25.25'])
    await rig.setFor(BOUNCER, { 'bouncer.via': 'server-then-direct' })
    await write('far@direct.example', [BOUNCER, PLAIN], WORST)
    expect((await theirs.next('Status: 5.1.1')).to).toEqual(['far@direct.example'])
  })
})

describe('notices', () => {
  test('the block notice gives a bypass word that works, and only for probable spam', async () => {
    expect(await notesOf(await write('certain@example.net', NOTICE, WORST))).toEqual([])
    await write('probable@example.net', NOTICE)
    expect((await takeLetter(postern, 'probable@example.net')).text).toContain('marmalade')
    await write('probable@example.net', NOTICE, { subject: 'With marmalade' })
    expect(await timesDelivered('With marmalade')).toBe(1)
  })

  test('the Auto Responder answers good mail between its dates, once in its days', async () => {
    const friend = 'friend@example.net'
    const sent = await write(friend, AWAY, GOOD)
    expect(await takeLetter(postern, friend)).toMatchObject({
      subject: 'Auto: Notes',
      text: `Away, ${friend}.\r\n`,
    })
    await postern.settle()
    expect(await postern.sql('SELECT FROM contents WHERE "messageId" = $1', [sent.id])).toEqual([])
    await anHourPasses()
    expect(await notesOf(await write(friend, AWAY, GOOD))).toEqual([
      'This sender was answered within 7 days.',
    ])
    expect(await notesOf(await write('bcc@example.net', AWAY, { ...GOOD, headers: { To: PLAIN } }))).toEqual([
      'It does not name its recipient in To or Cc.',
    ])
    expect(await notesOf(await write('spam@example.net', AWAY))).toEqual([])
    const today = new Date().toJSON().slice(0, 10)
    for (const [firstDay, lastDay, count] of [
      ['2999-01-01', null, 0],
      [null, '2001-01-01', 0],
      [today, '2999-01-01', 1],
    ]) {
      await rig.setFor(AWAY, { 'autoresponder.firstDay': firstDay, 'autoresponder.lastDay': lastDay })
      expect(await notesOf(await write('dated@example.net', AWAY, GOOD))).toHaveLength(count)
    }
    expect((await postern.json('replies', 'list', '--user', AWAY))[0]).toMatchObject({
      to: 'dated@example.net',
      isSent: true,
    })
  })

  test('a template must keep its link, and has a preview', async () => {
    const refused = await asMaster('PATCH', '/layers/tenant', { set: { 'turing.text': 'No link.' } })
    expect(refused.body.error).toContain('it must hold {link}')
    expect(await postern.run('replies', 'preview', 'autoresponder', '--user', AWAY)).toContain(
      'Away, sam@example.net.',
    )
  })
})
