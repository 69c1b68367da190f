import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { logIn } from './rig/api.js'
import { startDnsServer } from './rig/dns-server.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'

const PLUGIN = fileURLToPath(new URL('./rig/every-field-plugin.js', import.meta.url))
const [ME, TENANT, INSTALLATION] = ['/layers/me', '/layers/tenant', '/layers/installation']

let postern, dns, master, second, ann, bob
beforeAll(async () => {
  dns = await startDnsServer({ '9.0.0.127.sesame.bl.example': { A: ['127.0.0.2'] } })
  postern = await startPostern({
    accounts: `${ACCOUNTS}second=1\n`,
    env: { POSTERN_PLUGINS: PLUGIN, POSTERN_DNS: `127.0.0.1:${dns.port}` },
  })
  ;[master, second, ann, bob] = await Promise.all(
    ['master', 'second', 'ann', 'bob'].map((name) => logIn(postern, `${name}@example.org`)),
  )
})
afterAll(async () => {
  await postern.destroy()
  await dns.close()
})

async function shown(call, layer, key) {
  const { settings } = await call.ok('GET', `${layer}/sections/${key.split('.')[0]}`)
  return settings.find((setting) => setting.key === key)
}

async function findingsOf(mail) {
  const { id } = await postern.send(mail)
  const [{ findings }] = await postern.sql('SELECT findings FROM recipients WHERE "messageId" = $1', [id])
  return findings.map(({ analyzer, code }) => `${analyzer}.${code}`)
}

describe('the command line and the nightly job', () => {
  test('changes are audited without their values, and the installation’s only for operators', async () => {
    await postern.set('paypal.secret', 'hush')
    await postern.run('list', 'add', 'goodwords', 'audited.example', '--user', 'bob@example.org')
    await postern.import('goodwords', 'audited.example', '--installation')
    const events = await postern.sql(
      'SELECT target, "forOperators" FROM audit_events ORDER BY id DESC LIMIT 3',
    )
    expect(events.map(Object.values)).toEqual([
      ['- as goodwords: 1 entry', true],
      ['bob@example.org: goodwords: +audited.example', false],
      ['paypal.secret', false],
    ])
  })

  test('old events expire, and a secret from before it was one gets encrypted', async () => {
    const age = `UPDATE audit_events SET at = now() - make_interval(days => $1) WHERE target LIKE $2`
    await postern.sql(age, [731, 'paypal.secret'])
    await postern.sql(age, [729, '%audited.example'])
    await postern.sql(`UPDATE settings SET value = '"hush"' WHERE key = 'paypal.secret'`)
    await postern.sql(`SELECT graphile_worker.add_job('daily')`)
    await expect
      .poll(() => postern.sql(`SELECT value FROM settings WHERE key = 'paypal.secret'`))
      .toEqual([{ value: { sealed: expect.not.stringContaining('hush') } }])
    expect(await postern.sql(`SELECT target FROM audit_events WHERE at < now() - interval '1 day'`)).toEqual([
      { target: 'bob@example.org: goodwords: +audited.example' },
    ])
  })
})

describe('settings', () => {
  test('a value names its layer, and a reset inherits again', async () => {
    await master.ok('PATCH', INSTALLATION, { set: { 'score.stop': 2000 } })
    await master.ok('PATCH', TENANT, { set: { 'score.stop': 3000 } })
    await master.ok('PATCH', '/layers/users/ann@example.org', { set: { 'score.stop': 4000 } })
    expect(await shown(ann, ME, 'score.stop')).toMatchObject({ value: 4000, layer: 'user', inherited: 3000 })
    await ann.ok('PATCH', ME, { reset: ['score.stop'] })
    expect(await shown(ann, ME, 'score.stop')).toMatchObject({ value: 3000, layer: 'tenant' })
    const audited = await postern.sql(
      `SELECT target FROM audit_events WHERE target LIKE '%score.stop%' ORDER BY id`,
    )
    expect(audited.map(({ target }) => target)).toEqual([
      'score.stop',
      'score.stop',
      'ann@example.org: score.stop',
    ])
  })

  test.each([
    [{ set: { 'score.trash': 'many' } }, /score.trash: .*number/],
    [{ set: { 'shapes.letter': 'a\0b' } }, /not text/],
    [{ set: { 'traps.days': 1 } }, /whole tenant/],
    [{ lists: { friends: { add: ['kim@example.net', 'no address'] } } }, /Friends, line 2/],
    [
      {
        lists: { rules: { add: ['x={"when":{"field":"size","above":1},"action":"drop","permanent":true}'] } },
      },
      /only a master/,
    ],
  ])('a draft with a fault saves nothing: %j', async (draft, cause) => {
    const { status, body } = await ann('PATCH', ME, {
      ...draft,
      set: { 'score.retentionDays': 5, ...draft.set },
    })
    expect([status, body.error]).toEqual([400, expect.stringMatching(cause)])
    expect((await shown(ann, ME, 'score.retentionDays')).layer).toBe('shipped')
  })

  test('a layer shows only what it may change, and a master cannot change an operator’s', async () => {
    expect((await ann.ok('GET', `${ME}/sections/traps`)).settings).toEqual([])
    expect((await ann('GET', `${ME}/lists/sharedsenders`)).status).toBe(403)
    expect((await second('PATCH', INSTALLATION, {})).status).toBe(403)
    expect((await second('PATCH', '/layers/users/master@example.org', {})).status).toBe(403)
  })

  test('a secret works, and is neither stored as text nor shown', async () => {
    await master.ok('PATCH', TENANT, { set: { 'shapes.token': 'open sesame' } })
    await master.ok('PATCH', TENANT, { set: { 'shapes.token': '(hidden)' } })
    expect(await findingsOf({ subject: 'open sesame' })).toContain('shapes.has-token')
    expect((await shown(ann, ME, 'shapes.token')).value).toBe('(hidden)')
    expect(await postern.run('settings', 'list')).not.toContain('sesame')
    expect(JSON.stringify(await postern.sql('SELECT value FROM settings'))).not.toContain('sesame')
  })

  test('a secret within a row stays with that row', async () => {
    await master.ok('PATCH', TENANT, {
      set: { 'blacklists.zones': [{ zone: 'bl.example', key: 'sesame', points: 300 }] },
    })
    const [zone] = (await shown(bob, ME, 'blacklists.zones')).value
    expect(zone.key).toBe('(hidden)')
    const moved = await bob('PATCH', ME, {
      set: { 'blacklists.zones': [{ ...zone, zone: 'other.example' }] },
    })
    expect(moved.body.error).toMatch(/enter the secret again/)
    await bob.ok('PATCH', ME, { set: { 'blacklists.zones': [{ ...zone, points: 400 }] } })
  })
})

describe('lists', () => {
  test('10,000 entries are imported, paged, searched, matched and exported', async () => {
    const lines = Array.from({ length: 10_000 }, (_, index) => `s${index}@bulk.example`)
    const path = `${ME}/lists/spammers`
    await ann.ok('POST', `${path}/file`, Buffer.from([...lines, '*.Offers.example'].join('\r\n')))
    const first = await ann.ok('GET', `${path}?search=S999&limit=6`)
    const rest = await ann.ok('GET', `${path}?search=S999&cursor=${encodeURIComponent(first.next)}`)
    expect([first.total, new Set([...first.items, ...rest.items].map(({ key }) => key)).size]).toEqual([
      11, 11,
    ])
    const { matches } = await ann.ok('GET', `${path}/match?text=Kim <kim@a.OFFERS.example>`)
    expect(matches).toEqual([{ key: '*.offers.example', value: '', layer: 'user' }])
    expect((await ann.ok('GET', `${path}/file`)).trim().split('\n')).toHaveLength(10_001)
    expect((await ann('POST', `${path}/file?replace=true`, Buffer.from('\n'))).body.error).toMatch(/is empty/)
    expect((await bob.ok('GET', path)).total).toBe(0)
  })

  test('a removed inherited entry is shown as such, and can be restored', async () => {
    await master.ok('PATCH', TENANT, { lists: { goodwords: { add: ['quince jam=40'] } } })
    await ann.ok('PATCH', ME, { lists: { goodwords: { remove: ['quince jam'] } } })
    const { items } = await ann.ok('GET', `${ME}/lists/goodwords?show=removed`)
    expect(items).toMatchObject([{ key: 'quince jam', layer: 'tenant', isRemoved: true }])
    await ann.ok('PATCH', ME, { lists: { goodwords: { restore: ['quince jam'] } } })
    expect(
      await postern.json('list', 'match', 'goodwords', 'Fine Quince Jam!', '--user', 'ann@example.org'),
    ).toHaveLength(1)
  })

  test('a secret list is never displayed', async () => {
    for (const path of ['', '/file'])
      expect((await ann('GET', `${ME}/lists/profanity${path}`)).status).toBe(400)
  })

  test.each([
    [{ field: 'subject', contains: 'LOAN' }, 'matches'],
    [{ field: 'helo', equals: 'other.example' }, 'does-not-match'],
    [{ field: 'body', regex: '^(?=(a+)+$)' }, 'too-slow'],
  ])('a rule is tried on a sample: %j', async (when, result) => {
    const message = `Subject: A loan\n\n${'a'.repeat(60)}!`
    expect(await ann.ok('POST', '/rules/try', { when, message })).toEqual({ result })
  })
})

test('a model is trained from an upload and from the jail, and reset', async () => {
  const mbox = ['one', 'two'].map(
    (word) => `From kim@example.net Mon Jan  4 10:00:00 2027\nSubject: ${word}\n\nLunch at ${word}\n\n`,
  )
  expect(await ann.ok('POST', `${ME}/model/file?as=good`, Buffer.from(mbox.join('')))).toEqual({
    learned: 2,
    total: 2,
  })
  expect((await ann('POST', `${ME}/model/file?as=good`, Buffer.from('%PDF-1.7'))).status).toBe(400)
  await postern.send({ from: 's1@bulk.example', subject: 'Cheap ladders' })
  await ann.ok('POST', `${ME}/model/jail`)
  expect(await ann.ok('GET', `${ME}/model`)).toMatchObject({ good: 2, spam: 1, ready: false })
  await ann.ok('DELETE', `${ME}/model`)
  expect(await ann.ok('GET', `${ME}/model`)).toMatchObject({ good: 0, spam: 0 })
})

describe('what-if', () => {
  const to = 'bob@example.org'
  const changed = ({ messages }) =>
    messages.filter(({ before, after }) => before.verdict !== after.verdict).map(({ subject }) => subject)
  const BY_WORD = { lists: { badwords: { add: ['marmalade=900'] } } }

  beforeAll(async () => {
    await postern.send({ to, subject: 'Not stored' })
    await bob.ok('PATCH', ME, { set: { 'score.storeGood': true, 'score.spam': 350 } })
    await postern.send({ to, subject: 'Breakfast', body: 'We have marmalade.' })
    await postern.send({ to, subject: 'Listed', client: '127.0.0.9' })
  })

  test('it replays with the stored DNS answers, asks nobody and changes nothing', async () => {
    const stateOf = () =>
      postern.sql(
        'SELECT (SELECT json_agg(settings) FROM settings), (SELECT json_agg(score ORDER BY id) FROM recipients) AS scores',
      )
    const [before, asked] = [await stateOf(), dns.queries.length]
    const result = await bob.ok('POST', `${ME}/what-if`, { set: { 'blacklists.enabled': false } })
    expect(result).toMatchObject({ received: 3, stored: 2, replayed: 2, storesGood: true })
    expect(changed(result)).toEqual(['Listed'])
    const stored = await postern.sql('SELECT score FROM recipients WHERE id = ANY($1) ORDER BY id DESC', [
      result.messages.map(({ id }) => id),
    ])
    expect(result.messages.map(({ before }) => before.score)).toEqual(stored.map(({ score }) => score))
    expect([await stateOf(), dns.queries.length]).toEqual([before, asked])
  })

  test('the command tries a list entry', async () => {
    const result = await postern.json('what-if', '--user', to, '--add', 'badwords=marmalade=900')
    expect(changed(result)).toEqual(['Breakfast'])
  })

  test('a master tests the text of users’ mail only with the right to read it', async () => {
    const bySender = await master.ok('POST', `${TENANT}/what-if`, {
      lists: { friends: { add: ['example.net'] } },
    })
    expect(changed(bySender)).toContain('Listed')
    expect(await master.ok('POST', `${TENANT}/what-if`, BY_WORD)).toMatchObject({
      isNarrowed: true,
      replayed: 0,
    })
    expect((await master('POST', `/layers/users/${to}/what-if`, BY_WORD)).status).toBe(403)
    await master.ok('PATCH', TENANT, { set: { 'jail.mastersReadMail': true } })
    expect(changed(await master.ok('POST', `${TENANT}/what-if`, BY_WORD))).toEqual(['Breakfast'])
    expect(await postern.sql(`SELECT FROM audit_events WHERE action LIKE 'Try a change%'`)).toHaveLength(1)
  })
})
