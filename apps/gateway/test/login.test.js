import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { typeOfGroups } from '../../../packages/shared/src/group-types.ts'
import { inTurn, MOST_WAITING_HASHES } from '../src/accounts/login.ts'
import { apiClient, logIn } from './rig/api.js'
import { codeFor, statusOf, tryLogIn } from './rig/login.js'
import { ACCOUNTS, PASSWORD, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'

let postern
const at = (name) => `${name}@example.org`
const bearer = ({ token }) => apiClient(postern, { authorization: `Bearer ${token}`, origin: 'null' })
const mint = (call, scope, more) => call.ok('POST', '/me/tokens', { name: 'script', scope, ...more })

beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}cy=2\ndi=2\ned=2\nflo=2\nboss=1` })
  await postern.send({ to: [at('ann')], subject: 'held', body: GTUBE })
})
afterAll(() => postern.destroy())

test('changing a password takes the old one, and ends every other login', async () => {
  const [here, there] = [await logIn(postern, at('bob')), await logIn(postern, at('bob'))]
  const change = (current, password) => here('PUT', '/me/password', { current, password })
  expect((await change('wrong', 'a new password')).body.error).toMatch(/not your current/)
  expect((await change(PASSWORD, 'short')).body.error).toMatch(/at least 8/)
  const { headers } = await change(PASSWORD, 'a new password')
  const renewed = apiClient(postern, { cookie: headers.get('set-cookie').split(';')[0] })
  expect([await statusOf(renewed), await statusOf(here), await statusOf(there)]).toEqual([200, 401, 401])
  expect((await tryLogIn(postern, at('bob'))).status).toBe(401)
  expect((await tryLogIn(postern, at('bob'), 'a new password')).status).toBe(200)
})

test('a cookie outlives the browser only when remembered, which a master can forbid', async () => {
  await postern.givePassword(at('cy'))
  const remember = () => tryLogIn(postern, at('cy'), PASSWORD, { remember: true })
  expect((await tryLogIn(postern, at('cy'))).cookie).toMatch(/^[^;]+; Path=\/; HttpOnly; SameSite=Lax$/)
  const { cookie, call } = await remember()
  expect((Date.parse(/Expires=([^;]+)/.exec(cookie)[1]) - Date.now()) / 86_400_000).toBeCloseTo(30, 1)
  await postern.sql(`UPDATE sessions SET "createdAt" = now() - interval '13 hours' WHERE "isRemembered"`)
  expect(await statusOf(call)).toBe(200)

  await postern.set('login.allowRemember', false)
  await expect.poll(() => statusOf(call)).toBe(401)
  expect((await remember()).cookie).not.toMatch(/Expires/)
  expect((await call.ok('GET', '/installation')).login.remember).toBe(false)
})

test('the cookie is Secure behind a TLS proxy', async () => {
  await postern.givePassword(at('cy'))
  const proxied = apiClient(postern, { origin: postern.url.replace('http:', 'https:') })
  const { headers } = await proxied('POST', '/session', { email: at('cy'), password: PASSWORD })
  expect(headers.get('set-cookie')).toMatch(/; Secure/)
})

test('a user ends one login, or all of them, and nobody else’s', async () => {
  const [first, second, third] = [
    await logIn(postern, at('di')),
    await logIn(postern, at('di')),
    await logIn(postern, at('di')),
  ]
  const ann = await logIn(postern, at('ann'))
  const script = bearer(await mint(first, 'jail'))
  const { id } = (await second.ok('GET', '/me/login')).sessions.find((session) => session.isCurrent)
  expect(await statusOf(ann, 'DELETE', `/me/sessions/${id}`)).toBe(404)
  await first.ok('DELETE', `/me/sessions/${id}`)
  expect([await statusOf(second), await statusOf(third)]).toEqual([401, 200])
  await first.ok('DELETE', '/me/sessions')
  expect(await Promise.all([first, third, ann, script].map((call) => statusOf(call)))).toEqual([
    401, 401, 200, 200,
  ])

  await logIn(postern, at('di'))
  expect((await postern.json('login', 'show', at('di'))).sessions).toHaveLength(1)
  await postern.run('login', 'sign-out', at('di'), '--revoke-tokens')
  expect(await statusOf(script)).toBe(401)
})

test('a suspension shuts out all but the operator', async () => {
  const [cy, master] = [await logIn(postern, at('cy')), await logIn(postern, at('master'))]
  const script = bearer(await mint(await logIn(postern, at('di')), 'jail'))
  await postern.sql('UPDATE tenants SET suspended = true')
  const statuses = await Promise.all([cy, script, master].map((call) => statusOf(call)))
  const { body } = await tryLogIn(postern, at('cy'))
  await postern.sql('UPDATE tenants SET suspended = false')
  expect([...statuses, body.error]).toEqual([401, 401, 200, expect.stringContaining('suspended')])
})

describe('a token', () => {
  test('works without a cookie or an Origin, is stored only as a hash, and can be revoked', async () => {
    const ann = await logIn(postern, at('ann'))
    const minted = await mint(ann, 'jail')
    const [{ id }] = (await bearer(minted).ok('GET', '/messages')).items
    const reader = bearer(await mint(ann, 'jail', { isReadOnly: true }))
    expect(await statusOf(reader, 'GET', `/messages/${id}`)).toBe(200)
    expect(await statusOf(reader, 'POST', `/messages/${id}/release`)).toBe(403)
    expect(await statusOf(bearer(minted), 'POST', `/messages/${id}/release`)).toBe(200)

    const listed = await ann.ok('GET', '/me/tokens')
    expect(listed.items[1]).toMatchObject({ id: minted.id, lastUsedAt: expect.any(String) })
    expect(JSON.stringify([listed, await postern.sql('SELECT * FROM api_tokens')])).not.toContain(
      minted.token,
    )
    expect(await statusOf(await logIn(postern, at('cy')), 'DELETE', `/me/tokens/${minted.id}`)).toBe(404)
    await ann.ok('DELETE', `/me/tokens/${minted.id}`)
    expect(await statusOf(bearer(minted))).toBe(401)
  })

  test('has no more rights than its scope, or than its account has now', async () => {
    const master = await logIn(postern, at('master'))
    const countOf = async (minted) =>
      Object.values((await bearer(minted).ok('GET', '/session')).rights).filter(Boolean).length
    const tokens = await Promise.all(
      ['jail', 'settings', 'master', 'operator'].map((scope) => mint(master, scope)),
    )
    expect(await Promise.all(tokens.map(countOf))).toEqual([1, 2, 3, 4])
    expect((await bearer(tokens[0]).ok('GET', '/messages?scope=tenant')).items).toEqual([])
    expect((await bearer(tokens[2]).ok('GET', '/messages?scope=tenant')).items).toHaveLength(1)

    const boss = await logIn(postern, at('boss'))
    expect(await statusOf(boss, 'POST', '/me/tokens', { name: 'x', scope: 'operator' })).toBe(403)
    const minted = await mint(boss, 'master')
    await postern.sql('UPDATE accounts SET type = 3 WHERE address = $1', [at('boss')])
    expect(await countOf(minted)).toBe(1)
    await postern.sql('UPDATE accounts SET type = 9 WHERE address = $1', [at('boss')])
    expect(await statusOf(bearer(minted))).toBe(401)
  })

  test('cannot mint tokens or change the login', async () => {
    const minted = await mint(await logIn(postern, at('master')), 'operator')
    for (const request of [
      ['POST', '/me/tokens', { name: 'x', scope: 'jail' }],
      ['DELETE', `/me/tokens/${minted.id}`],
      ['PUT', '/me/password', { current: PASSWORD, password: 'a new password' }],
      ['DELETE', '/me/sessions'],
      ['POST', '/me/two-step/offer'],
    ])
      expect(await statusOf(bearer(minted), ...request), request[1]).toBe(403)
  })

  test('is made, listed and revoked by command, and expires', async () => {
    const token = (await postern.run('token', 'create', at('cy'), 'cron', '--days', '1')).trim()
    expect(await statusOf(bearer({ token }))).toBe(200)
    await postern.sql(`UPDATE api_tokens SET "expiresAt" = now() - interval '1 second' WHERE name = 'cron'`)
    expect(await statusOf(bearer({ token }))).toBe(401)
    const [{ id }] = await postern.json('token', 'list', at('cy'))
    expect(await postern.run('token', 'revoke', at('cy'), id)).toContain('Revoked "cron"')
  })
})

describe('two-step login', () => {
  async function turnOn(call) {
    const { secret } = await call.ok('POST', '/me/two-step/offer')
    expect(await statusOf(call, 'POST', '/me/two-step/on', { code: codeFor(secret, 9) })).toBe(400)
    const code = codeFor(secret)
    return { secret, code, ...(await call.ok('POST', '/me/two-step/on', { code })) }
  }

  test('takes each code once, and a code to turn it off', async () => {
    const [ed, elsewhere] = [await logIn(postern, at('ed')), await logIn(postern, at('ed'))]
    const { secret, code, recoveryCodes } = await turnOn(ed)
    expect(await statusOf(elsewhere)).toBe(401)
    expect(JSON.stringify(await postern.sql('SELECT * FROM two_steps'))).not.toContain(secret)
    expect(await statusOf(ed, 'POST', '/me/two-step/offer')).toBe(400)

    const withCode = async (typed, password) =>
      (await tryLogIn(postern, at('ed'), password, { code: typed })).status
    expect(await tryLogIn(postern, at('ed'))).toMatchObject({
      status: 401,
      cookie: null,
      body: { error: expect.stringContaining('code') },
    })
    const next = codeFor(secret, 1)
    expect([await withCode(code), await withCode(next, 'wrong')]).toEqual([401, 401])
    expect((await Promise.all([withCode(next), withCode(next)])).sort()).toEqual([200, 401])
    expect([await withCode(recoveryCodes[0].toUpperCase()), await withCode(recoveryCodes[0])]).toEqual([
      200, 401,
    ])

    const renewed = await ed.ok('POST', '/me/two-step/recovery-codes', { code: recoveryCodes[1] })
    expect(await statusOf(ed, 'POST', '/me/two-step/off', { code: recoveryCodes[2] })).toBe(400)
    await ed.ok('POST', '/me/two-step/off', { code: renewed.recoveryCodes[0] })
    expect(await withCode(undefined)).toBe(200)
  })

  test('can be required, slows guessed codes, and is reset by command', async () => {
    const flo = await logIn(postern, at('flo'))
    await postern.set('login.requireTwoStep', 'everyone')
    await expect.poll(() => statusOf(flo, 'GET', '/messages')).toBe(403)
    expect((await flo.ok('GET', '/session')).needsTwoStep).toBe(true)
    expect(await statusOf(flo, 'POST', '/me/tokens', { name: 'x', scope: 'jail' })).toBe(403)
    await turnOn(flo)
    expect(await statusOf(flo, 'GET', '/messages')).toBe(200)

    const guesses = Array.from({ length: 11 }, () =>
      tryLogIn(postern, at('flo'), PASSWORD, { code: 'guess' }),
    )
    expect((await Promise.all(guesses)).map(({ status }) => status).sort()).toEqual([
      ...Array(10).fill(401),
      429,
    ])
    await postern.run('login', 'reset-two-step', at('flo'))
    expect(await statusOf(flo)).toBe(401)
    expect(await postern.sql('SELECT FROM two_steps')).toEqual([])
  })
})

test('of the types that groups give, the strongest wins', () => {
  const order = [1, 2, 3, 5, 4, 0, 9]
  const mapping = [0, 1, 2, 3, 4, 5, 9].map((type) => ({ group: `Type ${type}`, type }))
  const winners = order.map((_, from) =>
    typeOfGroups(
      mapping,
      order.slice(from).map((type) => `TYPE ${type}`),
    ),
  )
  expect(winners).toEqual(order)
  expect(typeOfGroups(mapping, ['other'])).toBeUndefined()
})

test('passwords are hashed two at a time, and only so many wait', async () => {
  let [running, most] = [0, 0]
  async function hash() {
    most = Math.max(most, ++running)
    await new Promise(setImmediate)
    running--
  }
  const admitted = Array.from({ length: 2 + MOST_WAITING_HASHES }, () => inTurn(hash))
  await expect(inTurn(hash)).rejects.toThrow('Too many people')
  await Promise.all(admitted)
  expect(most).toBe(2)
})
