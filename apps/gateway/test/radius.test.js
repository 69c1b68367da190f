import { createHash } from 'node:crypto'
import { createSocket } from 'node:dgram'
import { once } from 'node:events'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { logIn } from './rig/api.js'
import { RADIUS_PASSWORD, RADIUS_SECRET, startFreeRadius, startSilentServer } from './rig/freeradius.js'
import { statusOf, tryLogIn } from './rig/login.js'
import { PASSWORD, startPostern } from './rig/postern.js'

const ACCOUNTS = `@example.org=1
master=1
ann=2
ray=2:R
short=2:R
anyone=2:R
challenged=2:R
unsigned=2:R
shut=4:R
@branch.example=3
bo=2
`

let postern
let radius
let master
const at = (name) => `${name}@example.org`
const login = async (email, password = RADIUS_PASSWORD) => (await tryLogIn(postern, email, password)).status
const configure = (more) =>
  master.ok('PUT', '/login/radius', { servers: [`127.0.0.1:${radius.port}`], secret: RADIUS_SECRET, ...more })
const trial = async (name) =>
  (await master.ok('POST', '/login/radius/test', { email: at(name), password: RADIUS_PASSWORD })).outcome

beforeAll(async () => {
  postern = await startPostern({ accounts: ACCOUNTS })
  radius = await startFreeRadius(postern.folder)
  master = await logIn(postern, at('master'))
})
afterAll(async () => {
  await radius?.stop()
  await postern.destroy()
})

describe('radius.conf', () => {
  const upload = (text) => master('POST', '/login/radius/file', Buffer.from(text))

  test('sets RADIUS up, and its secret is never shown again', async () => {
    expect(await login(at('ray'))).toBe(401)
    const file = `-----\n# ours\nServer = 127.0.0.1  \nport=${radius.port} # testing\nsecret=${RADIUS_SECRET}\n`
    await postern.run('import', postern.file('radius.conf', file))
    const exported = await postern.run('export', 'radius')
    expect(exported).toBe(`server=127.0.0.1\nport=${radius.port}\nusedomain=1\n`)
    expect((await upload(exported)).body).toMatchObject({ added: [], removed: [] })
    expect(await postern.pipe(RADIUS_PASSWORD, 'radius', 'test', at('ray'))).toContain(
      'accepted ray@example.org',
    )

    const state = await master.ok('GET', '/login/radius')
    expect(state).toMatchObject({ hasSecret: true, domains: ['branch.example'], accounts: 6 })
    const stored = await postern.sql('SELECT * FROM login_servers, audit_events')
    expect(JSON.stringify([state, stored, postern.output])).not.toContain(RADIUS_SECRET)
  })

  test('takes a second server and time-outs, and reports what it ignores without its value', async () => {
    const { body } = await upload(
      'server=127.0.0.1\nport=0\nserver="127.0.0.2:1645"\nsecret="a #b" # c\nusedomain=no\ntimeout=5\nsecrte=hush',
    )
    expect(body.added).toEqual(['port=1812', 'server2=127.0.0.2', 'port2=1645', 'usedomain=0', 'timeout=5'])
    expect(body.ignored).toMatchObject([{ place: 'radius.conf, line 7', text: 'secrte=…' }])
  })

  test.each([
    ['port=1812\nsecret=hush', 'names no server'],
    ['server=127.0.0.1\nport=many', 'line 2: "many" is not a port'],
    ['server=127.0.0.1\nsecret hush', 'line 2: expected name=value'],
    ['server=127.0.0.1\nsecret=hush # ours', 'line 2: put the secret in double quotes'],
    ['server=::1\nsecret=hush', 'IPv4'],
    ['server=127.0.0.3', 'give the shared secret again'],
  ])('refuses %j', async (text, cause) => {
    const { error } = (await upload(text)).body
    expect(error).toContain(cause)
    expect(error).not.toContain('hush')
  })
})

test('an account with :R and a domain of type 3 log in by RADIUS, and by nothing else', async () => {
  await configure()
  await postern.givePassword(at('ray'))
  expect([await login(at('ray')), await login('bo@branch.example')]).toEqual([200, 200])
  expect([await login(at('ray'), PASSWORD), await login(at('ann')), await login(at('shut'))]).toEqual([
    401, 401, 401,
  ])
  expect(await login('stranger@branch.example')).toBe(401)
  const { call } = await tryLogIn(postern, at('ray'), RADIUS_PASSWORD)
  expect(await statusOf(call, 'PUT', '/me/password', { current: PASSWORD, password: 'a new password' })).toBe(
    400,
  )
})

test('an empty password is never sent, even to a server that would accept it', async () => {
  const anyone = (password) => login(at('anyone'), password)
  expect([await anyone('x'), await anyone(''), await anyone('\0')]).toEqual([200, 401, 401])
  expect([await anyone('x'.repeat(128)), await anyone('x'.repeat(129))]).toEqual([200, 401])
})

test('a challenge fails, and so does an unsigned reply unless that is allowed', async () => {
  expect([await login(at('challenged')), await login(at('unsigned'))]).toEqual([401, 401])
  expect(await trial('challenged')).toContain('a challenge')
  expect(await trial('unsigned')).toContain('no Message-Authenticator')
  await configure({ requireSignature: false })
  expect([await login(at('challenged')), await login(at('unsigned'))]).toEqual([401, 200])
})

test('usedomain=0 sends the bare name', async () => {
  await configure({ useDomain: false })
  expect([await login(at('short')), await login(at('ray'))]).toEqual([200, 401])
})

test('the wrong secret fails, in the request or in the reply', async () => {
  await configure({ secret: 'another secret', timeoutSeconds: 0.1 })
  expect(await login(at('anyone'))).toBe(401)

  // FreeRADIUS drops a request with the wrong secret, so this reply has to be made here (RFC 2865, section 3).
  let signedWith
  const server = createSocket('udp4').bind(0, '127.0.0.1')
  await once(server, 'listening')
  server.on('message', (request, { port }) => {
    const head = Buffer.from([2, request[1], 0, 20])
    const signature = createHash('md5')
      .update(head)
      .update(request.subarray(4, 20))
      .update(signedWith)
      .digest()
    server.send(Buffer.concat([head, signature]), port, '127.0.0.1')
  })
  const statuses = []
  for (const [secret, requireSignature] of [
    ['another secret', true],
    ['another secret', false],
    [RADIUS_SECRET, false],
  ]) {
    signedWith = secret
    await configure({
      servers: [`127.0.0.1:${server.address().port}`],
      requireSignature,
      timeoutSeconds: 0.3,
    })
    statuses.push(await login(at('ray')))
  }
  server.close()
  expect(statuses).toEqual([401, 401, 200])
})

test('a reply counts only with every bit of its signature, and a bad one does not end the login', async () => {
  const ports = new Set()
  let tries = 0
  const server = createSocket('udp4').bind(0, '127.0.0.1')
  await once(server, 'listening')
  server.on('message', (request, { port }) => {
    ports.add(port)
    const head = Buffer.from([++tries === 1 ? 3 : 2, request[1], 0, 20])
    const signature = createHash('md5')
      .update(head)
      .update(request.subarray(4, 20))
      .update(RADIUS_SECRET)
      .digest()
    if (tries === 1) signature[15] ^= 1
    server.send(Buffer.concat([head, signature]), port, '127.0.0.1')
  })
  await configure({
    servers: [`127.0.0.1:${server.address().port}`],
    requireSignature: false,
    timeoutSeconds: 0.3,
    retries: 5,
  })
  expect([await login(at('ray')), ports.size]).toEqual([200, 1])
  server.close()
})

test('the second server is asked when the first is silent, but not after a refusal', async () => {
  const silent = await startSilentServer()
  const servers = [silent, radius].map(({ port }) => `127.0.0.1:${port}`)
  await configure({ servers: servers.toReversed() })
  expect([await login(at('ray'), 'wrong'), silent.packets]).toEqual([401, 0])
  await configure({ servers, timeoutSeconds: 0.5 })
  expect([await login(at('ray')), silent.packets]).toEqual([200, 2])
  await configure({ servers: [servers[0]], timeoutSeconds: 0.1 })
  expect((await tryLogIn(postern, at('ray'), RADIUS_PASSWORD)).body.error).toContain('could not check')
  await silent.stop()
})

test('an operator who comes in by RADIUS is only a master, and keeps the built-in login', async () => {
  await configure()
  await postern.sql('UPDATE accounts SET "usesRadius" = true WHERE address = $1', [at('master')])
  const { body, call } = await tryLogIn(postern, at('master'), RADIUS_PASSWORD)
  expect(body.rights).toMatchObject({ runTenant: true, runInstallation: false })
  expect(await statusOf(call, 'GET', '/layers/installation')).toBe(403)
  expect(await statusOf(call, 'POST', '/me/tokens', { name: 'x', scope: 'operator' })).toBe(403)
  expect(await statusOf(call, 'POST', '/me/two-step/offer')).toBe(403)
  master = await logIn(postern, at('master'))
  expect(await statusOf(master, 'GET', '/layers/installation')).toBe(200)
})

test('among several tenants a master’s server must be in an allowed network, and one in use stays', async () => {
  await postern.run('tenant', 'add', 'other')
  await postern.import('accounts', 'eve@other.example=1', '--tenant', 'other')
  const eve = await logIn(postern, 'eve@other.example')
  const { body } = await eve('PUT', '/login/radius', {
    servers: [`127.0.0.1:${radius.port}`],
    secret: RADIUS_SECRET,
  })
  expect(body.error).toContain('network that the operator allows')
  const { call, status } = await tryLogIn(postern, at('ray'), RADIUS_PASSWORD)
  expect(status).toBe(200)
  await postern.run('radius', 'remove', '--tenant', 'default')
  expect([await statusOf(call), await login(at('ray'))]).toEqual([401, 401])
})
