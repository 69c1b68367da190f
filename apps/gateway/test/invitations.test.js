import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { apiClient, logIn } from './rig/api.js'
import { takeLetter } from './rig/letters.js'
import { codeFor, statusOf, tryLogIn } from './rig/login.js'
import { ACCOUNTS, PASSWORD, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'

let postern
let visitor
let operator
let boss
const at = (name) => `${name}@example.org`
const pathOf = async (name) =>
  `/accounts/${(await postern.sql('SELECT id FROM accounts WHERE address = $1', [at(name)]))[0].id}`
const tokenOf = (url) => url.trim().split('#')[1]
const redeem = (token, password = 'chosen by link') =>
  statusOf(visitor, 'POST', '/password', { token, password })
const set = (values) => operator.ok('PATCH', '/layers/tenant', { set: values })

async function mailedTo() {
  await postern.settle()
  return postern.mailServer.messages
    .splice(0)
    .flatMap(({ to }) => to)
    .sort()
}

beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}boss=1\ncy=2\ndi=2\ned=2\nshut=4\nray=2:R` })
  visitor = apiClient(postern)
  operator = await logIn(postern, at('master'))
  boss = await logIn(postern, at('boss'))
})
afterAll(() => postern.destroy())

describe('a password link', () => {
  test('survives a link scanner, works once, and ends open logins', async () => {
    const ann = await logIn(postern, at('ann'))
    await visitor.ok('POST', '/password/forgotten', { email: 'ANN@example.org' })
    const { link, token } = await takeLetter(postern, at('ann'))
    expect((await fetch(link, { headers: { accept: 'text/html' } })).status).toBe(200)
    expect(await visitor.ok('POST', '/password/link', { token })).toEqual({
      email: at('ann'),
      isInvitation: false,
    })
    expect([await redeem(token, 'short'), await statusOf(ann)]).toEqual([400, 200])
    expect(JSON.stringify(await postern.sql('SELECT * FROM password_links'))).not.toContain(token)

    expect((await Promise.all([redeem(token), redeem(token)])).sort()).toEqual([204, 404])
    expect(await statusOf(ann)).toBe(401)
    expect((await tryLogIn(postern, at('ann'), 'chosen by link')).status).toBe(200)
  })

  test('is mailed only where it may be, and at most three times, with the same answer for all', async () => {
    const ask = (name) => statusOf(visitor, 'POST', '/password/forgotten', { email: at(name) })
    for (const name of ['nobody', 'master', 'shut', 'ray', 'bob', 'bob', 'bob', 'bob'])
      expect(await ask(name)).toBe(204)
    await set({ 'login.allowReset': false })
    expect(await ask('cy')).toBe(204)
    expect(await mailedTo()).toEqual(Array(3).fill(at('bob')))
  })

  test('dies with time, with another link’s use, and when its account becomes an operator', async () => {
    const linkFor = async (name) =>
      tokenOf((await boss.ok('POST', `${await pathOf(name)}/password-link`)).url)
    const old = tokenOf(await postern.run('login', 'link', at('cy')))
    await postern.sql(`UPDATE password_links SET "expiresAt" = now() - interval '1 second'`)
    const [first, second] = [await linkFor('cy'), await linkFor('cy')]
    expect([await redeem(old), await redeem(first), await redeem(second)]).toEqual([404, 204, 404])

    const kept = await linkFor('cy')
    await postern.sql('UPDATE accounts SET type = 1, "isOperator" = true WHERE address = $1', [at('cy')])
    expect(await redeem(kept)).toBe(404)
    expect(
      await redeem(
        await operator.ok('POST', `${await pathOf('cy')}/password-link`).then(({ url }) => tokenOf(url)),
      ),
    ).toBe(204)
    expect(await statusOf(operator, 'POST', `${await pathOf('cy')}/password-mail`)).toBe(403)
  })

  test('does not get past two-step login, which only a reset removes', async () => {
    const di = await logIn(postern, at('di'))
    const { secret } = await di.ok('POST', '/me/two-step/offer')
    await di.ok('POST', '/me/two-step/on', { code: codeFor(secret) })
    await boss.ok('POST', `${await pathOf('di')}/password-mail`)
    expect(await redeem((await takeLetter(postern, at('di'))).token, PASSWORD)).toBe(204)
    expect((await tryLogIn(postern, at('di'))).status).toBe(401)
    await boss.ok('DELETE', `${await pathOf('di')}/two-step`)
    const { call } = await tryLogIn(postern, at('di'))
    expect(await statusOf(call)).toBe(200)
    await boss.ok('DELETE', `${await pathOf('di')}/sessions`)
    expect(await statusOf(call)).toBe(401)
  })
})

test('a master cannot reach an operator’s login, or their own, and a token nobody’s', async () => {
  await set({ 'login.mastersMaySwitch': true })
  const { token } = await boss.ok('POST', '/me/tokens', { name: 'script', scope: 'master' })
  const script = apiClient(postern, { authorization: `Bearer ${token}` })
  const actions = [
    'POST password-link',
    'POST password-mail',
    'POST switch',
    'DELETE two-step',
    'DELETE sessions',
  ]
  for (const [method, action] of actions.map((each) => each.split(' ')))
    for (const [call, name] of [
      [boss, 'master'],
      [boss, 'boss'],
      [script, 'bob'],
    ])
      expect(await statusOf(call, method, `${await pathOf(name)}/${action}`), `${action} ${name}`).toBe(403)
  expect(await statusOf(operator, 'POST', `${await pathOf('cy')}/switch`)).toBe(403)
})

test('with permission a master switches to a user’s view, which is audited and leaves their login alone', async () => {
  await postern.send({ to: [at('bob')], subject: 'held', body: GTUBE })
  const master = await logIn(postern, at('master'))
  const path = `${await pathOf('bob')}/switch`
  await set({ 'login.mastersMaySwitch': false })
  expect(await statusOf(master, 'POST', path)).toBe(403)
  await set({ 'login.mastersMaySwitch': true })
  await master.ok('POST', path)
  expect(await master.ok('GET', '/session')).toMatchObject({
    email: at('bob'),
    switchedFrom: at('master'),
    rights: { runTenant: false, runInstallation: false },
  })
  expect((await master.ok('GET', '/messages')).items).toMatchObject([{ subject: 'held' }])
  await master.ok('PATCH', '/layers/me', { set: { 'score.spam': 300 } })
  expect(await postern.run('settings', 'get', 'score.spam', '--user', at('bob'))).toContain('300')
  for (const request of [
    ['PUT', '/me/password', { current: PASSWORD, password: 'a new password' }],
    ['POST', '/me/tokens', { name: 'x', scope: 'jail' }],
    ['GET', '/me/tokens'],
    ['POST', '/me/two-step/offer'],
    ['DELETE', '/me/sessions'],
    ['GET', '/accounts'],
  ])
    expect(await statusOf(master, ...request), request[1]).toBe(403)
  expect((await master.ok('DELETE', '/session/switch')).rights.runInstallation).toBe(true)
  const events = await postern.sql('SELECT actor, action FROM audit_events ORDER BY id DESC LIMIT 3')
  expect(events.reverse()).toEqual([
    { actor: at('master'), action: 'Switch to a user’s view' },
    { actor: `${at('master')} as ${at('bob')}`, action: expect.stringContaining('settings') },
    { actor: `${at('master')} as ${at('bob')}`, action: 'Leave a user’s view' },
  ])

  await master.ok('POST', path)
  await set({ 'login.mastersMaySwitch': false })
  expect(await statusOf(master)).toBe(401)
})

describe('the welcome message', () => {
  test('invites those who need a password, in the master’s words', async () => {
    expect(
      (await operator('PATCH', '/layers/tenant', { set: { 'welcome.text': 'Use {password}' } })).body.error,
    ).toContain('{link}')
    expect(
      await statusOf(operator, 'PATCH', '/layers/tenant', { set: { 'welcome.subject': '{link}' } }),
    ).toBe(400)
    await set({
      'welcome.subject': 'News from {organisation}',
      'welcome.text': 'Dear {email},\nopen {link} now.',
    })
    expect(await statusOf(boss, 'POST', '/welcome', { to: [at('ed'), at('shut')] })).toBe(400)
    expect(await boss.ok('POST', '/welcome', { to: ['ed', 'ED', 'ray', 'ann'].map(at) })).toEqual({
      count: 3,
    })

    const { subject, text, link, token } = await takeLetter(postern, at('ed'))
    expect([subject, text]).toEqual(['News from example.org', `Dear ${at('ed')},\r\nopen ${link} now.\r\n`])
    expect((await visitor.ok('POST', '/password/link', { token })).isInvitation).toBe(true)
    expect(await redeem(token)).toBe(204)
    for (const name of ['ray', 'ann'])
      expect((await takeLetter(postern, at(name))).text).toContain(`open ${postern.url} now`)
    expect(await mailedTo()).toEqual([])
  })

  test('goes to each new account once that is switched on, and to a whole audience by command', async () => {
    await postern.import('accounts', `${at('early')}=2`)
    await set({ 'welcome.automatic': true })
    await postern.import('accounts', `${at('early')}=2\n${at('imported')}=3\n${at('list')}=0`)
    await boss.ok('POST', '/accounts', { address: at('typed'), type: 2 })
    expect(await mailedTo()).toEqual(['imported', 'typed'].map(at))
    expect(await postern.run('notify', '--without-password')).toContain('4 welcome messages')
    expect(await mailedTo()).toEqual(['bob', 'early', 'imported', 'typed'].map(at))
  })
})
