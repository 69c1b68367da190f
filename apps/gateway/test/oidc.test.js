import { generate } from 'selfsigned'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { apiClient, logIn } from './rig/api.js'
import { statusOf, tryLogIn } from './rig/login.js'
import { CLIENT, startProvider } from './rig/oidc-provider.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'

const person = (email, groups, verified = true) => ({ email, email_verified: verified, groups })
const people = {
  ann: person('Ann@Example.org', ['staff']),
  bob: person('bob@example.org', ['guests']),
  master: person('master@example.org', ['staff']),
  newcomer: person('newcomer@example.org', ['Staff', 'admins']),
  secondary: person('ann@example.net'),
  unverified: person('ann@example.org', ['admins'], false),
  silent: { email: 'ann@example.org' },
  leaver: person('leaver@example.org', ['admins']),
  gone: person('gone@example.org', ['staff']),
  outsider: person('eve@other.example', ['admins']),
}

let postern
let provider
let master
let redirectUri

const configure = (more) =>
  master('PUT', '/login/oidc', { issuer: provider.issuer, ...CLIENT, scopes: 'email groups', ...more })
const cookieOf = ({ headers }, name) =>
  headers
    .getSetCookie()
    .find((cookie) => cookie.startsWith(name))
    ?.split(';')[0] ?? ''

/** Does what a browser does, up to the provider's redirect back. */
async function visitProvider(name, email = '') {
  const started = await apiClient(postern)('POST', '/sso/start', { email })
  const jar = new Map()
  let { url } = started.body
  while (url.startsWith(provider.issuer)) {
    const form = url.includes('/interaction/') && { method: 'POST', body: new URLSearchParams({ name }) }
    const answer = await fetch(url, {
      redirect: 'manual',
      headers: { cookie: [...jar.values()].join('; ') },
      ...form,
    })
    for (const cookie of answer.headers.getSetCookie()) jar.set(cookie.split('=')[0], cookie.split(';')[0])
    if (!answer.headers.has('location')) throw new Error(await answer.text())
    url = new URL(answer.headers.get('location'), url).href
  }
  return { url, cookie: cookieOf(started, 'postern_sso') }
}

async function finish({ url, cookie }) {
  const answer = await apiClient(postern, { cookie })('POST', '/sso/finish', { url })
  return { ...answer, call: apiClient(postern, { cookie: cookieOf(answer, 'postern_session') }) }
}

const signOn = async (...who) => (await finish(await visitProvider(...who))).body
const typeOf = async (name) =>
  (await postern.sql('SELECT type FROM accounts WHERE address = $1', [`${name}@example.org`]))[0]?.type

beforeAll(async () => {
  postern = await startPostern({
    accounts: `${ACCOUNTS}gone=9\nleaver@example.org=bob@example.org\n@example.net=@example.org\n`,
  })
  master = await logIn(postern, 'master@example.org')
  redirectUri = (await master.ok('GET', '/login/oidc')).redirectUri
  provider = await startProvider({ redirectUris: [redirectUri], people })
})
afterAll(async () => {
  await provider?.stop()
  await postern.destroy()
})

test('a provider is set by command, and its secret is never shown again', async () => {
  expect(await statusOf(master, 'POST', '/sso/start', {})).toBe(400)
  const args = ['oidc', 'set', provider.issuer, CLIENT.clientId, '--secret', '--group', 'cn=staff=2']
  expect(await postern.pipe(CLIENT.secret, ...args)).toContain(redirectUri)
  const state = await postern.json('oidc', 'show')
  expect(state).toMatchObject({ hasSecret: true, settings: { groups: [{ group: 'cn=staff', type: 2 }] } })
  const shown = [
    state,
    await master.ok('GET', '/login/oidc'),
    await postern.sql('SELECT * FROM login_servers'),
  ]
  expect(JSON.stringify(shown)).not.toContain(CLIENT.secret)
  expect((await master.ok('GET', '/installation')).login.singleSignOn).toBe(true)

  const elsewhere = `${provider.issuer}/elsewhere`
  expect((await configure({ issuer: elsewhere, secret: undefined })).body.error).toContain('secret again')
  expect((await configure({ issuer: elsewhere })).body.error).toContain('No OpenID Connect provider')
  expect((await configure({ issuer: provider.issuer.replace('http', 'ftp') })).body.error).toContain(
    'not an https URL',
  )
  expect((await configure({ secret: undefined })).status).toBe(204)
})

test('only a verified address of an account in the tenant’s own domains logs in', async () => {
  expect(await signOn('ann')).toMatchObject({ email: 'ann@example.org' })
  expect(await signOn('secondary')).toMatchObject({ email: 'ann@example.org' })
  const refusals = {
    unverified: 'no verified',
    silent: 'no verified',
    outsider: 'not in one of',
    leaver: 'is an alias',
    newcomer: 'has no account',
    gone: 'has no account',
    'someone else': 'access_denied',
  }
  for (const [name, cause] of Object.entries(refusals))
    expect((await signOn(name)).error, name).toContain(cause)
})

test('a code works once, in the browser that asked for it, at the tenant’s own address', async () => {
  const [visit, other] = [await visitProvider('ann'), await visitProvider('bob')]
  const withCode = new URL(other.url)
  withCode.searchParams.set('code', new URL(visit.url).searchParams.get('code'))
  for (const wrong of [
    { ...visit, cookie: '' },
    { ...visit, cookie: other.cookie },
    { ...other, url: withCode.href },
    { ...visit, url: visit.url.replace(/sso\/[^?]+/, 'sso/another') },
  ])
    expect((await finish(wrong)).status).toBe(401)
  expect(
    (
      await fetch(other.url, { headers: { accept: 'text/html', cookie: other.cookie } })
    ).headers.getSetCookie(),
  ).toEqual([])
  expect([(await finish(other)).status, (await finish(other)).status]).toEqual([200, 401])
})

test('a wrong client secret fails', async () => {
  await configure({ secret: 'another secret' })
  expect((await signOn('ann')).error).toContain('did not confirm')
})

test('groups create accounts and set their types, but spare the operator and the inactive', async () => {
  await configure({
    groups: [
      { group: 'staff', type: 3 },
      { group: 'admins', type: 1 },
    ],
  })
  expect((await signOn('newcomer')).rights.runTenant).toBe(true)
  expect((await signOn('ann')).rights).toMatchObject({ useJail: true, changeSettings: false })
  expect((await signOn('bob')).error).toContain('None of your groups')
  expect((await signOn('gone')).error).toContain('has no account')
  expect((await signOn('master')).rights).toMatchObject({ runTenant: true, runInstallation: false })
  expect(await Promise.all(['newcomer', 'ann', 'bob', 'gone', 'master'].map(typeOf))).toEqual([1, 3, 2, 9, 1])
})

test('where single sign-on is required, only an operator’s password works', async () => {
  await postern.givePassword('bob@example.org')
  const link = await postern.run('login', 'link', 'bob@example.org')
  await configure({ isRequired: true })
  expect((await tryLogIn(postern, 'bob@example.org')).body.error).toContain('single sign-on')
  expect(await statusOf(master, 'POST', '/password/link', { token: link.trim().split('#')[1] })).toBe(404)
  expect((await signOn('bob')).email).toBe('bob@example.org')
  expect((await tryLogIn(postern, 'master@example.org')).body.rights.runInstallation).toBe(true)
  await configure()
  expect((await tryLogIn(postern, 'bob@example.org')).status).toBe(200)
})

test('among several tenants the address chooses the provider, which speaks for no other tenant', async () => {
  await postern.run('tenant', 'add', 'other')
  await postern.import('accounts', 'eve@other.example=1', '--tenant', 'other')
  expect(await statusOf(master, 'POST', '/sso/start', {})).toBe(400)
  expect(await statusOf(master, 'POST', '/sso/start', { email: 'eve@other.example' })).toBe(400)
  expect((await signOn('outsider', 'ann@example.org')).error).toContain('not in one of')

  const eve = await logIn(postern, 'eve@other.example')
  const { requests } = provider
  expect((await eve('PUT', '/login/oidc', { issuer: provider.issuer, ...CLIENT })).body.error).toContain(
    'operator allows',
  )
  expect(provider.requests).toBe(requests)

  const { call } = await finish(await visitProvider('ann', 'ann@example.org'))
  expect(await statusOf(call)).toBe(200)
  await postern.run('oidc', 'remove', '--tenant', 'default')
  expect(await statusOf(call)).toBe(401)
})

test('a provider’s certificate must come from a trusted authority', async () => {
  const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }]
  const { cert, private: key } = await generate([{ name: 'commonName', value: 'provider' }], {
    algorithm: 'sha256',
    extensions,
  })
  const { issuer, stop } = await startProvider({ redirectUris: [redirectUri], people, tls: { cert, key } })
  const answers = [
    await configure({ issuer }),
    await configure({ issuer, ca: 'nonsense' }),
    await configure({ issuer, ca: cert }),
  ]
  await stop()
  expect(answers.map(({ body }) => body.error)).toEqual([
    expect.stringContaining('self-signed'),
    expect.stringContaining('PEM'),
    undefined,
  ])
})
