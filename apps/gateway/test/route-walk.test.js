import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { aimedRequests, routesOf, spoiledRequests } from './rig/aimed-requests.js'
import { apiClient, logIn } from './rig/api.js'
import { hold, indexed } from './rig/jail.js'
import { plantSecrets } from './rig/planted-secrets.js'
import { ACCOUNTS, startPostern } from './rig/postern.js'

const PUBLIC = [
  'POST /challenge',
  'POST /challenge/puzzle',
  'POST /challenge/answer',
  'POST /challenge/order',
  'POST /challenge/payment',
  'POST /challenge/payment/complete',
  'GET /healthz',
  'GET /metrics',
  'GET /openapi.json',
  'GET /installation',
  'POST /setup',
  'POST /session',
  'POST /password',
  'POST /password/forgotten',
  'POST /password/link',
  'POST /sso/start',
  'POST /sso/finish',
  'POST /digest/messages',
  'POST /digest/actions',
  'POST /digest/subscription',
  'PUT /digest/subscription',
  'GET /digest/unsubscribe/{token}',
  'POST /digest/unsubscribe/{token}',
  'POST /relay/request',
  'POST /relay/answer',
]
/** Who may call what, written apart from the routes' own declarations. The first match counts; the rest is for masters. */
const RIGHTS = [
  ['plain', /^GET \/replies\/offered$/],
  [
    'operator',
    /^\w+ \/(layers\/installation|tenants|domain-claims|access-list|statistics\/files|clients|nodes|connections)\b/,
  ],
  ['master', /^GET \/shares\/all/],
  ['user', /^\w+ \/(layers\/me|rules)\b|^(POST|DELETE) \/shares/],
  ['plain', /^\w+ \/(messages|forwarding|shares|me\/tokens)\b/],
  ['blind', /^\w+ \/(session|me)\b|^GET \/organisation$/],
]
const LADDER = ['blind', 'plain', 'user', 'master', 'operator']

/** In all that is the victim's, and in no request. */
const MARK = 'zqx'
const VERA = 'vera@hidden.test'
const OWN_TENANT = ['--tenant', 'hidden']

/** Bodies that cannot be made up from a schema. */
const BODIES = [
  [/^POST \/(files|.*\/file)$/, [Buffer.from(`${VERA}=9`), Buffer.from(`From: ${VERA}\r\n\r\nHello`)]],
  [/^PATCH \/layers|what-if$/, [{ set: { 'score.spam': 5 } }]],
  [/^PATCH \/restrictions/, [{ score: true }]],
  [/^POST \/rules\/try/, [{ when: { field: 'subject', is: 'contains', value: 'a' }, message: 'Subject: a' }]],
]

let postern
let routes
let victim
let owners

const rightOf = ({ name }) => RIGHTS.find(([, pattern]) => pattern.test(name))?.[0] ?? 'master'
const closed = () => routes.filter(({ name }) => !PUBLIC.includes(name))
const openTo = (rank) => closed().filter((route) => LADDER.indexOf(rightOf(route)) <= LADDER.indexOf(rank))
const requestsFor = (route) =>
  aimedRequests(route, victim, BODIES.find(([pattern]) => pattern.test(route.name))?.[1])

/** Every row, of any table, that holds one of these ids. */
async function rowsWith(ids) {
  const tables = await postern.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`)
  const each = tables.map(
    ({ tablename }) => `SELECT '${tablename} ' || t::text AS row FROM ${tablename} t WHERE t::text ~ $1`,
  )
  return (await postern.sql(`${each.join(' UNION ALL ')} ORDER BY 1`, [ids.join('|')])).map(({ row }) => row)
}

async function furnish() {
  await postern.run('tenant', 'add', 'hidden')
  await postern.import(
    'accounts',
    `@hidden.test=1\nboss=1\nvera=2\nnosy=2\n${MARK}=vera\n${MARK}.friend=2\n`,
    ...OWN_TENANT,
  )
  await postern.import('domainrelay', 'hidden.test=127.0.0.1:1', ...OWN_TENANT)
  await postern.run('ldap', 'set', 'dir.test', '--bind-dn', `cn=${MARK}`, ...OWN_TENANT)
  for (const layer of [OWN_TENANT, ['--user', VERA]])
    await postern.run('list', 'add', 'friends', `${MARK}${layer[0]}.example`, ...layer)
  owners = { vera: await logIn(postern, VERA), boss: await logIn(postern, 'boss@hidden.test') }
  await owners.vera.ok('POST', '/me/tokens', { name: MARK, scope: 'jail' })
  await owners.vera.ok('POST', '/shares', { account: VERA, with: `${MARK}.friend@hidden.test` })
  await owners.boss.ok('POST', '/domains', { name: `${MARK}.test` })
  const held = await hold(postern, { to: VERA, subject: MARK, body: `${MARK} ${VERA}` })
  await postern.send({ from: `${MARK}@example.net`, to: [VERA, 'nobody@hidden.test'], subject: MARK })
  await indexed(postern)
  // Or the server's own schedule would change these rows.
  await postern.sql(`UPDATE digest_items SET "dueAt" = now() + interval '1 day'`)
  // The tracking list is written a few seconds late, which must not be in the middle of a walk.
  await vi.waitUntil(
    async () =>
      (await postern.sql(`SELECT FROM sender_state WHERE key LIKE '${MARK}@%' AND kind = 'seen'`)).length,
    30_000,
  )
  await vi.waitUntil(
    async () => (await postern.sql('SELECT FROM deliveries WHERE attempts > 0')).length,
    30_000,
  )
  await postern.sql(`UPDATE deliveries SET state = 'failed'; DELETE FROM graphile_worker._private_jobs`)

  const [{ id: accountId, tenantId }] = await postern.sql('SELECT * FROM accounts WHERE address = $1', [VERA])
  const firstIn = async (path, api = owners.vera) =>
    Object.values(await api.ok('GET', path))
      .flat()
      .find((item) => item?.id).id
  const others = await postern.sql('SELECT id FROM deliveries UNION ALL SELECT id FROM domain_claims')
  const ids = [
    held,
    accountId,
    tenantId,
    await firstIn('/me/tokens'),
    await firstIn('/me/login'),
    await firstIn('/shares'),
    ...others.map(({ id }) => id),
  ]
  return { ids, accountId, tenantId, address: VERA, names: ['hidden.test', 'dir.test', 'hidden'] }
}

/** Returns the routes that showed the mark, and those that refused the shape of every request. */
async function walk(email, someRoutes) {
  let api = await logIn(postern, email)
  const [showing, unreached] = [[], []]
  // Deleting comes last, so that the walker's own things are there for the other routes.
  for (const route of someRoutes.toSorted((a, b) => (a.method === 'DELETE') - (b.method === 'DELETE'))) {
    const answers = []
    for (const request of requestsFor(route)) {
      let answer = await api(...request)
      if (answer.status === 401) {
        api = await logIn(postern, email)
        answer = await api(...request)
      }
      expect(answer.status, `${request[0]} ${request[1]}`).toBeLessThan(500)
      answers.push(answer)
    }
    if (answers.some(({ body }) => JSON.stringify(body).includes(MARK))) showing.push(route.name)
    if (answers.every(({ body }) => /^(body|params|querystring)\b/.test(body.error)))
      unreached.push(`${route.name}: ${answers[0].body.error}`)
  }
  return { showing, unreached }
}

beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}rival=1\nplain=3\nblind=5\n` })
  routes = routesOf(await apiClient(postern).ok('GET', '/openapi.json'))
  victim = await furnish()
})
afterAll(() => postern.destroy())

test('only the listed routes serve someone who is not logged in', async () => {
  expect(
    routes
      .filter((route) => (route['x-access'] ?? 'public') === 'public')
      .map(({ name }) => name)
      .sort(),
  ).toEqual(PUBLIC.toSorted())
  expect(closed().length).toBeGreaterThan(100)
  for (const headers of [{}, { cookie: 'postern_session=guess' }, { authorization: 'Bearer guess' }])
    for (const route of closed())
      expect((await apiClient(postern, headers)(...requestsFor(route)[0])).status, route.name).toBe(401)
})

test.each([
  ['blind', 'blind'],
  ['plain', 'plain'],
  ['user', 'ann'],
  ['master', 'rival'],
])('no route serves a %s without the right', async (rank, name) => {
  const api = await logIn(postern, `${name}@example.org`)
  const forbidden = closed().filter((route) => !openTo(rank).includes(route))
  expect(forbidden.length).toBeGreaterThan(10)
  for (const route of forbidden) expect((await api(...requestsFor(route)[0])).status, route.name).toBe(403)
})

test('the walk does find the mark where it may be seen', async () => {
  const reading = (rank) => openTo(rank).filter(({ method }) => method === 'GET')
  expect((await walk(VERA, reading('user'))).showing).toEqual(
    expect.arrayContaining([
      'GET /messages',
      'GET /messages/{id}/source',
      'GET /me/tokens',
      'GET /shares',
      'GET /layers/me/lists/{list}',
    ]),
  )
  expect((await walk('boss@hidden.test', reading('master'))).showing).toEqual(
    expect.arrayContaining([
      'GET /tracking',
      'GET /queue',
      'GET /accounts/{id}',
      'GET /directories',
      'GET /layers/users/{user}/lists/{list}',
    ]),
  )
})

test('another tenant’s master reads and changes nothing', async () => {
  const ids = (await postern.sql('SELECT id FROM accounts WHERE "tenantId" = $1', [victim.tenantId])).map(
    ({ id }) => id,
  )
  const rows = async () =>
    (await rowsWith([victim.tenantId, ...ids])).filter(
      (row) => !row.startsWith('audit_events') || !row.includes('rival@'),
    )
  const before = await rows()
  expect(await walk('rival@example.org', openTo('master'))).toEqual({ showing: [], unreached: [] })
  expect(await rows()).toEqual(before)
})

test('another user reads and changes nothing', async () => {
  // What users inherit from their own tenant is no secret from them.
  await postern.run('list', 'remove', 'friends', `${MARK}--tenant.example`, ...OWN_TENANT)
  const [{ id: nosy }] = await postern.sql(`SELECT id FROM accounts WHERE address = 'nosy@hidden.test'`)
  const isNosys = (row) =>
    row.includes(nosy) ||
    row.includes('nosy@') ||
    /^(models|imprints|pending_lessons|sender_state) /.test(row)
  const rows = async () =>
    (await rowsWith([victim.tenantId, victim.accountId])).filter((row) => !isNosys(row))
  const before = await rows()
  expect(await walk('nosy@hidden.test', openTo('user'))).toEqual({ showing: [], unreached: [] })
  expect(await rows()).toEqual(before)
})

describe('with a secret in every place that takes one', () => {
  let secrets
  let operator
  const inApi = (method) => routes.filter((route) => route.isApi && route.method === method)
  const secretsIn = (text) => secrets.filter((secret) => text.includes(secret))

  async function expectNoSecret(api, someRoutes) {
    for (const route of someRoutes) {
      for (const request of requestsFor(route)) {
        const { status, headers, body } = await api(...request)
        expect(status, request[1]).toBeLessThan(500)
        expect(secretsIn(JSON.stringify([...headers, body])), request[1]).toEqual([])
      }
    }
  }

  beforeAll(async () => {
    secrets = await plantSecrets(postern, owners.boss, 'hidden')
    operator = await logIn(postern, 'master@example.org')
    await postern.set('jail.mastersReadMail', true, ...OWN_TENANT)
    await postern.settle()
  })

  test('a GET changes nothing but the audit log, and shows no secret', async () => {
    // The server itself keeps the other two up to date.
    const rows = async () =>
      (await rowsWith(['.'])).filter((row) => !/^(audit_events|nodes|alerts) /.test(row))
    const before = await rows()
    await expectNoSecret(
      owners.vera,
      inApi('GET').filter((route) => openTo('user').includes(route)),
    )
    await expectNoSecret(owners.boss, inApi('GET'))
    await expectNoSecret(
      operator,
      inApi('GET').filter((route) => rightOf(route) === 'operator'),
    )
    expect(await rows()).toEqual(before)
  })

  test('no file, settings page or import preview shows one', async () => {
    const { kinds } = await owners.boss.ok('GET', '/files')
    const { sections } = await owners.boss.ok('GET', '/layers/tenant')
    const requests = [
      ...kinds.map(({ name }) => ['GET', `/files/${name}`]),
      ...kinds.map(({ name }) => ['POST', `/files?as=${name}&preview=true&replace=true`, Buffer.from('\n')]),
      ...sections.map(({ id }) => ['GET', `/layers/tenant/sections/${id}`]),
      ...['blacklists', 'learning', 'paypal'].map((id) => ['GET', `/layers/users/${VERA}/sections/${id}`]),
    ]
    const answers = []
    for (const request of requests) answers.push((await owners.boss(...request)).body)
    expect(JSON.stringify(answers)).toContain('(hidden)')
    expect(secretsIn(JSON.stringify(answers))).toEqual([])
  })

  test('nor does a test of a server, the audit log or the server’s log', async () => {
    await expectNoSecret(
      owners.boss,
      inApi('POST').filter(({ path }) => /\/(test|sync|doctor|what-if)$/.test(path)),
    )
    expect(secretsIn(JSON.stringify(await owners.boss.ok('GET', '/audit?limit=500')))).toEqual([])
    expect(secretsIn(postern.output)).toEqual([])
  })
})

test('text that the database cannot hold is no server error, in any field of any route', async () => {
  const operator = await logIn(postern, 'master@example.org')
  const failures = new Set()
  for (const route of routes.filter(({ isApi }) => isApi)) {
    const api = rightOf(route) === 'operator' ? operator : owners.boss
    for (const request of spoiledRequests(route, victim))
      if ((await api(...request)).status >= 500) failures.add(JSON.stringify(request))
  }
  expect([...failures]).toEqual([])
  expect((await owners.boss('GET', '/session')).status).toBe(200)
})
