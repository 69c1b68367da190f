import { JAIL_COLUMNS } from '@postern/shared'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { logIn } from './rig/api.js'
import { hold } from './rig/jail.js'
import { outlookFile } from './rig/outlook-file.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'
import { letter } from './rig/smtp-client.js'

let postern
let ann
let bob
let master

const act = async (api, action, ids, more) =>
  (await api.ok('POST', '/messages/actions', { action, ids: [ids].flat(), ...more })).results
const list = async (api, query = '') => (await api.ok('GET', `/messages?${query}`)).items
const idsOf = async (api, query) => (await list(api, query)).map((item) => item.id)
const ownEntries = async (name, user = 'ann') =>
  (await postern.json('list', 'show', name, '--user', `${user}@example.org`))
    .filter((entry) => entry.layer === 'user')
    .map((entry) => entry.key)

beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}plain=3\nsorted=2\nsales=4\n` })
  ;[ann, bob, master] = await Promise.all(
    ['ann', 'bob', 'master'].map((name) => logIn(postern, `${name}@example.org`)),
  )
})
afterAll(() => postern.destroy())

describe('the list', () => {
  let sorted
  beforeAll(async () => {
    sorted = await logIn(postern, 'sorted@example.org')
    for (const [index, subject] of ['beta', 'Alpha', 'gamma', 'beta', 'Émile'].entries()) {
      const headers = {
        From: `${'edcba'[index]}@example.net`,
        Date: index === 2 ? 'no date' : `${9 - index} Mar 2020 10:00 +0000`,
      }
      await hold(postern, {
        to: 'sorted@example.org',
        subject,
        headers,
        body: 'x '.repeat(((index * 3) % 5) * 40),
      })
    }
  })

  test.each(JAIL_COLUMNS)('sorted by %s, pages join up to the whole, both ways', async (sort) => {
    const paged = []
    for (let cursor = ''; cursor !== null; ) {
      const page = await sorted.ok('GET', `/messages?sort=${sort}&order=asc&limit=2&cursor=${cursor}`)
      paged.push(...page.items.map((item) => item.id))
      cursor = page.next
    }
    expect(paged).toHaveLength(5)
    expect(paged.toReversed()).toEqual(await idsOf(sorted, `sort=${sort}&order=desc`))
  })

  test('is in the order of the column', async () => {
    const column = async (sort, field) =>
      (await list(sorted, `sort=${sort}&order=asc`)).map((item) => item[field])
    expect(await column('subject', 'subject')).toEqual(['Alpha', 'beta', 'beta', 'gamma', 'Émile'])
    expect((await column('from', 'from')).map((from) => from[0]).join('')).toBe('abcde')
    expect(await column('sent', 'subject')).toEqual(['Émile', 'beta', 'Alpha', 'beta', 'gamma'])
    const sizes = await column('size', 'size')
    expect(sizes).toEqual(sizes.toSorted((a, b) => a - b))
  })

  test('filters by kind, class and date, and refuses a cursor that is not its own', async () => {
    const counts = {
      'kind=spam': 5,
      'kind=good': 0,
      'class=spam': 5,
      'class=virus': 0,
      'since=2020-01-01': 5,
      'before=2020-01-01': 0,
      'since=2999-01-01': 0,
    }
    for (const [query, count] of Object.entries(counts))
      expect(await list(sorted, query), query).toHaveLength(count)
    for (const query of ['cursor=x', `sort=score&cursor=${crypto.randomUUID()}YQ`, 'since=yesterday'])
      expect((await sorted('GET', `/messages?${query}`)).status).toBe(400)
  })

  test('the review has the lowest score first, and nothing that was judged', async () => {
    const [first, second, third] = await idsOf(sorted)
    await postern.sql('UPDATE recipients SET score = 200 WHERE id = $1', [third])
    await act(sorted, 'spam', first)
    await act(sorted, 'release', second)
    const review = await idsOf(sorted, 'view=review')
    expect(review).toHaveLength(3)
    expect(review[0]).toBe(third)
  })
})

describe('actions', () => {
  test('a selection is released once each, and someone else’s id stops nothing', async () => {
    const ids = [
      await hold(postern, { subject: 'Bulk one' }),
      await hold(postern, { to: 'bob@example.org', subject: 'Bulk other' }),
      await hold(postern, { subject: 'Bulk two' }),
    ]
    expect((await act(ann, 'release', ids)).map((result) => result.isDone)).toEqual([true, false, true])
    await act(ann, 'release', ids)
    await postern.settle()
    expect(postern.mailServer.containing('Subject: Bulk').map(({ to }) => to)).toEqual([
      ['ann@example.org'],
      ['ann@example.org'],
    ])
  })

  test('senders, domains and lists go in the recipient’s lists, and leave the opposite one', async () => {
    const headers = {
      From: 'Kim@Shop.example',
      To: 'club@lists.example',
      'List-Id': 'Club <club.lists.example>',
    }
    const id = await hold(postern, { headers })
    for (const action of ['release-friend', 'spammer-domain', 'mailing-list', 'to-list'])
      await act(ann, action, id)
    expect(await ownEntries('friends')).toEqual(['kim@shop.example'])
    expect(await ownEntries('mailinglists')).toEqual(['club.lists.example'])
    expect(await ownEntries('myaddresses')).toEqual(['club@lists.example'])
    await act(master, 'spammer', id)
    expect(await ownEntries('friends')).toEqual([])
    expect((await ownEntries('spammers')).sort()).toEqual(['kim@shop.example', 'shop.example'])
    expect(
      await postern.sql(`SELECT FROM audit_events WHERE target LIKE 'spammer, %' || $1 || '%'`, [id]),
    ).toHaveLength(1)
  })

  test('a sender that is written as a pattern is not listed', async () => {
    const id = await hold(postern, {
      to: 'bob@example.org',
      headers: { From: '*@*.com', 'List-Id': '<.com>' },
    })
    for (const action of ['friend', 'friend-domain', 'mailing-list'])
      expect(await act(bob, action, id)).toMatchObject([{ isDone: false }])
    expect(await ownEntries('friends', 'bob')).toEqual([])
  })

  test('a user without settings releases, and changes no list', async () => {
    const id = await hold(postern, { to: 'plain@example.org', subject: 'For plain' })
    const plain = await logIn(postern, 'plain@example.org')
    expect(await act(plain, 'friend', id)).toMatchObject([
      { isDone: false, note: 'Your account may not change lists' },
    ])
    await act(plain, 'release-friend', id)
    await postern.mailServer.next('For plain')
    expect(await ownEntries('friends', 'plain')).toEqual([])
  })

  test('a dangerous original needs confirming, and what only a master releases cannot be taken as a file', async () => {
    const id = await hold(postern, { to: 'bob@example.org', subject: 'Risky' })
    await postern.sql('UPDATE recipients SET "isDangerous" = true, "needsMaster" = true WHERE id = $1', [id])
    for (const path of ['export', 'source', 'source?form=decoded'])
      expect((await bob('GET', `/messages/${id}/${path}`)).status).toBe(403)
    expect((await bob.ok('GET', '/messages/export')).includes('Risky')).toBe(false)
    expect(await act(bob, 'release', id, { acceptDanger: true })).toMatchObject([{ isDone: false }])
    expect(await act(master, 'release', id)).toMatchObject([
      { isDone: false, note: expect.stringContaining('dangerous') },
    ])
    expect(await act(master, 'release', id, { acceptDanger: true })).toMatchObject([{ isDone: true }])
  })

  test('the bin gives back, and empties after a week', async () => {
    const [kept, lost] = [await hold(postern), await hold(postern)]
    await act(ann, 'bin', [kept, lost])
    expect(await idsOf(ann)).not.toContain(kept)
    expect(await idsOf(ann, 'view=bin')).toEqual([lost, kept])
    await postern.sql(`UPDATE recipients SET "binnedAt" = now() - interval '8 days' WHERE id = $1`, [lost])
    await postern.run('jail', 'expire')
    expect(await idsOf(ann, 'view=bin')).toEqual([kept])
    await postern.run('jail', 'do', 'restore', kept)
    expect(await idsOf(ann)).toContain(kept)
  })

  test('a rescore uses today’s settings, and changes nothing', async () => {
    const user = ['--user', 'bob@example.org']
    await postern.run('list', 'add', 'badwords', 'plum cake=500', ...user)
    await expect
      .poll(
        async () =>
          (await postern.send({ to: 'bob@example.org', subject: 'Cake', body: 'Try our p1um CAKE!' })) &&
          list(bob, 'limit=1'),
      )
      .toMatchObject([{ subject: 'Cake' }])
    const [{ id, score }] = await list(bob, 'limit=1')
    expect((await bob.ok('GET', `/messages/${id}`)).body.matches).toContain('p1um CAKE')
    await postern.run('list', 'remove', 'badwords', 'plum cake', ...user)
    await expect
      .poll(() => act(bob, 'rescore', id))
      .toMatchObject([{ report: { score: score - 500, verdict: 'good' } }])
    expect(await act(bob, 'bayes', id)).toMatchObject([{ note: expect.stringContaining('not yet learned') }])
    expect(await list(bob, 'limit=1')).toMatchObject([{ id, score }])
  })
})

describe('reading', () => {
  const html =
    '<p style="color:red;background:u\\72l(//x.example/a)" onclick="x()">Hi <a href="https://evil.example/p">bank.example</a><img src="http://x.example/i" alt="logo"><script>x()</script><link rel=stylesheet href=//x.example/s>'
  let id
  beforeAll(async () => {
    const headers = { 'Content-Type': 'text/html', 'Content-Transfer-Encoding': 'quoted-printable' }
    id = await hold(postern, {
      subject: '=?utf-8?B?R3LDvMOfZQ==?=',
      headers,
      body: `${html.replaceAll('=', '=3D')}\r\nFrom here\r\n>From there`,
    })
  })

  test('the preview has nothing that runs or loads, and shows where links lead', async () => {
    const { headers, body } = await ann('GET', `/messages/${id}/preview`)
    expect(headers.get('content-security-policy')).toMatch(/^sandbox; default-src 'none'/)
    expect(body).toContain('<p style="color:red">Hi <a')
    expect(body).toContain('data-host="evil.example"')
    expect(body).not.toMatch(/x\.example|x\(\)|href/)
    expect((await ann.ok('GET', `/messages/${id}`)).body.links).toEqual([
      { text: 'bank.example', url: 'https://evil.example/p', host: 'evil.example' },
    ])
  })

  test('the source is shown raw and decoded, and exported whole', async () => {
    const { text } = await ann.ok('GET', `/messages/${id}/source`)
    expect(text).toMatch(/^Received: .*R3LDvMOfZQ/ms)
    expect((await ann.ok('GET', `/messages/${id}/source?form=decoded`)).text).toContain('Subject: Grüße')
    expect(await ann.ok('GET', `/messages/${id}/export`)).toBe(text)
    expect(await postern.run('jail', 'export', id)).toBe(text)
    const mbox = await ann.ok('POST', '/messages/export', { ids: [id] })
    expect(mbox).toMatch(/^From sender@example\.net \w{3} \w{3} \d\d \d\d:\d\d:\d\d \d{4}\n/)
    expect(mbox).toContain('\n>From here\n>>From there\n')
    expect((await ann.ok('GET', '/messages/export')).match(/^From /gm)).toHaveLength((await list(ann)).length)
  })

  test('a master who may not read gets no form of it', async () => {
    for (const path of [`${id}/preview`, `${id}/source`, `${id}/export`, 'export?scope=tenant'])
      expect((await master('GET', `/messages/${path}`)).status, path).toBe(403)
  })
})

describe('a dropped file', () => {
  const drop = (action, file) => ann('POST', `/messages/file?action=${action}`, Buffer.from(file))

  test.each([
    ['eml', letter({ subject: 'Grüße', headers: { From: 'eml@files.example' } })],
    [
      'msg',
      outlookFile({ subject: 'Grüße', senderName: 'Kim', senderEmail: 'msg@files.example', body: 'Hello.' }),
    ],
    [
      'received',
      outlookFile({
        senderEmail: '/O=X/CN=KIM',
        body: 'Hello.',
        headers:
          'From: received@files.example\r\nSubject: Grüße\r\nContent-Type: multipart/mixed; boundary=x\r\n',
      }),
    ],
  ])('(%s) is scored, and its sender listed', async (name, file) => {
    expect((await drop('score', file)).body).toMatchObject({
      from: `${name}@files.example`,
      subject: 'Grüße',
      report: { verdict: 'good' },
    })
    await drop('spammer', file)
    expect((await drop('score', file)).body.report).toMatchObject({ score: 10_000 })
  })

  test('teaches the filter', async () => {
    const count = async () => (await postern.sql('SELECT FROM imprints')).length
    await postern.settle()
    const before = await count()
    await drop('spam', letter({ body: 'Words that were never taught before.' }))
    await expect.poll(count).toBeGreaterThan(before)
  })

  test.each([
    ['%PDF-1.7 and so on', 'no From header'],
    [outlookFile({ subject: 'Cut' }).subarray(0, 600), 'damaged'],
  ])('that is no message is refused', async (file, why) => {
    expect(await drop('score', file)).toMatchObject({
      status: 400,
      body: { error: expect.stringContaining(why) },
    })
  })
})

describe('a shared jail', () => {
  test('gives a distribution list’s mail an owner, until it is taken back', async () => {
    const id = await hold(postern, { to: 'sales@example.org', subject: 'For sales' })
    expect(
      (await ann('POST', '/shares', { account: 'sales@example.org', with: 'ann@example.org' })).status,
    ).toBe(404)
    await postern.run('share', 'add', 'sales@example.org', 'ann@example.org')
    expect((await ann.ok('GET', '/shares')).withMe).toEqual(['sales@example.org'])
    expect(await idsOf(ann, 'account=sales@example.org')).toEqual([id])
    expect((await ann.ok('GET', `/messages/${id}`)).body.text).toContain('Hello.')
    expect((await bob('GET', `/messages/${id}`)).status).toBe(404)
    await act(ann, 'release', id)
    expect((await postern.mailServer.next('For sales')).to).toEqual(['sales@example.org'])

    const [share] = (await master.ok('GET', '/shares/all')).items
    expect(
      (await ann('POST', '/shares', { account: 'sales@example.org', with: 'bob@example.org' })).status,
    ).toBe(404)
    await master.ok('DELETE', `/shares/${share.id}`)
    expect((await ann('GET', `/messages/${id}`)).status).toBe(404)
  })

  test('cannot be taken by a master for themselves', async () => {
    const share = { account: 'bob@example.org', with: 'master@example.org' }
    expect((await master('POST', '/shares', share)).status).toBe(403)
  })

  test('can be given by its owner, within the organisation', async () => {
    expect(
      (await bob('POST', '/shares', { account: 'bob@example.org', with: 'kim@example.net' })).status,
    ).toBe(400)
    await bob.ok('POST', '/shares', { account: 'bob@example.org', with: 'ann@example.org' })
    expect(await idsOf(ann, 'scope=tenant')).toEqual(expect.arrayContaining(await idsOf(bob)))
    expect(await idsOf(bob, 'scope=tenant')).toEqual(await idsOf(bob))
  })
})
