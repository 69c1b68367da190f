import mailauth from 'mailauth'
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { nextDigestTime } from '../src/responses/digest/schedule.ts'
import { WEEKDAYS } from '../src/responses/digest/section.ts'
import { apiClient, logIn } from './rig/api.js'
import { hold } from './rig/jail.js'
import { readDigest, takeMail } from './rig/own-mail.js'
import { startPostern } from './rig/postern.js'

test.each([
  ['later that day', 'UTC', '08:00', WEEKDAYS, '2026-03-02T07:59:30Z', '2026-03-02T08:00:00Z'],
  ['the next day, on the hour', 'UTC', '08:00', WEEKDAYS, '2026-03-02T08:00:00Z', '2026-03-03T08:00:00Z'],
  ['45 minutes off', 'Asia/Kathmandu', '08:00', WEEKDAYS, '2026-03-02T00:00:00Z', '2026-03-02T02:15:00Z'],
  [
    'the local Monday',
    'Pacific/Auckland',
    '00:00',
    ['Monday'],
    '2026-03-02T00:00:00Z',
    '2026-03-08T11:00:00Z',
  ],
  ['a skipped hour', 'Europe/Berlin', '02:00', WEEKDAYS, '2026-03-28T12:00:00Z', '2026-03-29T01:00:00Z'],
  ['a repeated hour', 'Europe/Berlin', '02:00', WEEKDAYS, '2026-10-25T00:10:00Z', '2026-10-26T01:00:00Z'],
])('the schedule finds %s', (_, timeZone, time, days, after, expected) => {
  expect(nextDigestTime({ days, times: [time], timeZone }, new Date(after))).toEqual(new Date(expected))
})

describe('a digest', () => {
  let postern
  let master
  let visitor
  const at = (name) => `${name}@example.org`
  const settingsOf = (name, set) => master.ok('PATCH', `/layers/users/${at(name)}`, { set })
  const act = (token, action, ids, more) =>
    visitor('POST', '/digest/actions', { token, action, ids, ...more })
  const page = (token) => visitor('POST', '/digest/messages', { token })
  const update = (id, fields) => postern.sql(`UPDATE recipients SET ${fields} WHERE id = $1`, [id])
  const digestsTo = (name) => postern.mailServer.containing(`To: ${at(name)}\r\nSubject: Postern held`)

  async function digestOf(name) {
    await master.ok('POST', `/layers/users/${at(name)}/digest`)
    return readDigest(await takeMail(postern, `To: ${at(name)}\r\nSubject: Postern held`))
  }

  /** Several at once, as several nodes would run them. */
  async function runRounds(count = 1) {
    await postern.sql(`SELECT graphile_worker.add_job('digests') FROM generate_series(1, ${count})`)
    await postern.settle()
  }

  beforeAll(async () => {
    const accounts = '@example.org=1\nmaster=1\nann=2\nbob=2\nsales=4\nplain=3\nblind=5\n'
    postern = await startPostern({ accounts })
    master = await logIn(postern, at('master'))
    visitor = apiClient(postern)
  })
  afterAll(() => postern.destroy())
  beforeEach(async () => {
    await postern.sql('DELETE FROM digest_items')
    postern.mailServer.messages.length = 0
  })

  test('goes out once when it is due, never empty, and only to those who may see a jail', async () => {
    const later = `${String((new Date().getUTCHours() + 3) % 24).padStart(2, '0')}:00`
    await master.ok('PATCH', '/layers/tenant', { set: { 'digest.timeZone': 'UTC', 'digest.times': [later] } })
    await hold(postern, { to: ['ann', 'blind', 'sales'].map(at) })
    await master.ok('POST', `/messages/${await hold(postern, { to: at('bob') })}/release`)
    await postern.sql(`UPDATE digest_items SET "heldAt" = now() - interval '2 hours'`)
    await runRounds()
    expect(postern.mailServer.containing('Postern held')).toEqual([])

    // A new schedule applies to what waits.
    const earlier = `${String((new Date().getUTCHours() + 23) % 24).padStart(2, '0')}:00`
    await master.ok('PATCH', '/layers/tenant', { set: { 'digest.times': [earlier] } })
    await runRounds(6)
    await runRounds()
    expect(postern.mailServer.containing('Postern held').map(({ to }) => to)).toEqual([[at('ann')]])
    expect(await postern.sql('SELECT FROM digest_items WHERE "digestId" IS NULL')).toEqual([])
    expect(await postern.run('digest', 'send')).toContain('Nothing new')
  })

  test('lists only what is new, the likeliest first, and keeps a sender’s words as text', async () => {
    await hold(postern, { subject: 'Old news' })
    await digestOf('ann')
    const subject = '<img src=x> {link} https://evil.example/a =?utf-8?Q?=E2=80=AE=0D=0Aend?='
    await update(await hold(postern, { subject }), 'score = 900')
    await update(await hold(postern, { subject: 'Likely good' }), 'score = 200')
    await update(await hold(postern, { subject: 'Deleted' }), '"binnedAt" = now()')
    expect(await postern.json('digest', 'show', '--user', at('ann'))).toMatchObject({ waiting: 2 })

    const { message, text, html } = await digestOf('ann')
    expect(message.subject).toBe('Postern held 2 messages')
    expect(text.match(/^\* .*/gm)).toEqual([
      '* Likely good',
      '* <img src=x> {link} https[:]//evil[.]example/a end',
    ])
    expect(html).toContain('&#60;img src=x&#62;')
    expect(html).not.toContain('<img')
  })

  test('lists 50 messages in the mail and 500 on its page', async () => {
    const first = await hold(postern, { to: at('bob'), subject: 'One of many' })
    await digestOf('bob')
    const copies = (count) => `WITH added AS (
      INSERT INTO recipients SELECT copy.* FROM recipients AS original, generate_series(1, ${count}) AS number,
        jsonb_populate_record(original, jsonb_build_object('id', uuidv7(make_interval(secs => number)))) AS copy
      WHERE original.id = '${first}' RETURNING id, "accountId")
      INSERT INTO digest_items ("recipientId", "accountId") TABLE added`
    for (const [count, inMail, onPage] of [
      [50, 50, 50],
      [500, 50, 500],
      [501, 50, 500],
    ]) {
      await postern.sql(copies(count))
      const { message, text, token } = await digestOf('bob')
      expect(message.subject).toBe(`Postern held ${count} messages`)
      expect(text.match(/^\* .*/gm)).toHaveLength(inMail)
      expect((await page(token)).body.items).toHaveLength(onPage)
    }
  })

  test('has a link that reaches its own messages alone, until it expires', async () => {
    const earlier = await hold(postern)
    await digestOf('ann')
    const [own, bobs] = [await hold(postern), await hold(postern, { to: at('bob') })]
    const { token } = await digestOf('ann')
    for (const id of [earlier, bobs, await hold(postern), 'nonsense'])
      expect((await act(token, 'release', [own, id])).status).toBe(404)
    expect((await act(token, 'delete', [own])).status).toBe(400)
    expect((await page(token)).body.items).toMatchObject([{ id: own, state: 'held' }])
    expect((await page(`${token}x`)).status).toBe(404)

    await postern.sql('UPDATE digests SET "expiresAt" = now()')
    expect((await act(token, 'release', [own])).status).toBe(404)
    await runRounds()
    expect(await postern.sql('SELECT FROM digests')).toEqual([])
  })

  test('asks before a dangerous release, and gives not even a master a master’s rights', async () => {
    const [virus, dangerous] = [
      await hold(postern, { to: at('master') }),
      await hold(postern, { to: at('master') }),
    ]
    await update(virus, '"needsMaster" = true')
    await update(dangerous, '"isDangerous" = true')
    const { token } = await digestOf('master')
    const done = async (more) =>
      (await act(token, 'release', [virus, dangerous], more)).body.results.map(({ isDone }) => isDone)
    expect(await done()).toEqual([false, false])
    expect(await done({ acceptDanger: true })).toEqual([false, true])
  })

  test('befriends and blocks as far as the account’s type and the locks allow', async () => {
    const id = await hold(postern, { to: at('bob'), headers: { From: 'pest@example.net' } })
    const { token } = await digestOf('bob')
    await postern.sql(
      `INSERT INTO settings (layer, key, value, "tenantId", "accountId")
       SELECT id, 'locks', '{"friends": true}', "tenantId", id FROM accounts WHERE address = 'bob@example.org'`,
    )
    await expect.poll(async () => (await page(token)).body.actions).toEqual(['release', 'spammer'])
    expect((await act(token, 'release-friend', [id])).body.results[0].note).toContain('locked')
    await act(token, 'spammer', [id])
    expect(await postern.sql('SELECT list, key FROM list_entries')).toEqual([
      { list: 'spammers', key: 'pest@example.net' },
    ])

    const plains = await hold(postern, { to: at('plain') })
    const plain = await digestOf('plain')
    expect((await page(plain.token)).body.actions).toEqual(['release'])
    expect((await act(plain.token, 'spammer', [plains])).body.results[0].isDone).toBe(false)
    await postern.sql(`UPDATE accounts SET type = 5 WHERE address = 'plain@example.org'`)
    expect((await act(plain.token, 'release', [plains])).status).toBe(404)
  })

  test('covers a shared jail for as long as it is shared', async () => {
    await postern.run('share', 'add', at('sales'), at('ann'))
    const id = await hold(postern, { to: at('sales') })
    const { token, text } = await digestOf('ann')
    expect(text).toContain('for sales@example.org')
    expect((await page(token)).body.items).toMatchObject([{ id, sharedBy: at('sales') }])
    await postern.sql('DELETE FROM jail_shares')
    expect((await page(token)).body.items).toEqual([])
    expect((await act(token, 'release', [id])).status).toBe(404)
  })

  test('stops at one click, in either form of RFC 8058', async () => {
    await hold(postern)
    const { message, token } = await digestOf('ann')
    expect(message.header('list-unsubscribe-post')).toBe('List-Unsubscribe=One-Click')
    const url = /^<(\S+)>$/.exec(message.header('list-unsubscribe').trim())[1]
    const click = (body, target = url) => fetch(target, { method: 'POST', body, redirect: 'manual' })
    const form = new FormData()
    form.set('List-Unsubscribe', 'One-Click')
    expect((await click(new URLSearchParams('a=b'))).status).toBe(400)
    expect((await click(form, url.replace(/[^/]+$/, token))).status).toBe(404)
    expect((await page(url.split('/').at(-1))).status).toBe(404)

    for (const body of [form, new URLSearchParams(form)]) {
      await settingsOf('ann', { 'digest.enabled': true })
      expect((await click(body)).status).toBe(200)
      await hold(postern)
      expect(await master.ok('POST', '/layers/users/ann@example.org/digest')).toEqual({ count: 0 })
    }
    expect(digestsTo('ann')).toEqual([])
  })

  test('is signed with the organisation’s key, its unsubscribe lines included', async () => {
    const { records } = await postern.json('replies', 'dkim', 'create')
    await master.ok('PATCH', '/signing', { isOn: true })
    await hold(postern, { to: at('bob'), subject: 'Grüße' })
    const { raw } = await digestOf('bob')
    const resolver = async (name) => records.filter((each) => each.name === name).map(({ value }) => [value])
    const verify = async (bytes) => (await mailauth.dkimVerify(bytes, { resolver })).results[0].status.result
    expect(await verify(raw)).toBe('pass')
    expect(await verify(raw.toString().replace('/api/v1/digest/unsubscribe/', '/elsewhere/'))).toBe('fail')
  })

  test('refuses a schedule that makes no sense', async () => {
    await expect(settingsOf('ann', { 'digest.timeZone': 'Mars/Olympus' })).rejects.toThrow('Europe/Berlin')
    await expect(settingsOf('ann', { 'digest.times': ['08:30'] })).rejects.toThrow('full hour')
  })
})
