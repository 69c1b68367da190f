import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { ACCOUNTS, PASSWORD, startPostern } from './rig/postern.js'
import { GTUBE } from './rig/smtp-client.js'
import { announce } from './rig/uploads.js'

let postern
let annsMessage

const post = (path, body, headers) =>
  fetch(`${postern.url}/api/v1${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  })

async function logIn(email) {
  const cookie = (await post('/session', { email, password: PASSWORD })).headers
    .get('set-cookie')
    .split(';')[0]
  return async (method, path, origin = postern.url) => {
    const response = await fetch(`${postern.url}/api/v1${path}`, {
      method,
      headers: { cookie, ...(origin && { origin }) },
    })
    return { status: response.status, body: await response.json().catch(() => undefined) }
  }
}

beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}blind=5\nlocked=4\nguessed=2` })
  await postern.run('tenant', 'add', 'other')
  await postern.import('accounts', 'eve@other.example=1', '--tenant', 'other')
  const addresses = ['master', 'ann', 'bob', 'blind', 'locked', 'guessed'].map(
    (name) => `${name}@example.org`,
  )
  await Promise.all(
    [...addresses, 'eve@other.example'].map((address) => postern.pipe(`${PASSWORD}\n`, 'passwd', address)),
  )
  for (const subject of ['one', 'two', 'three'])
    await postern.send({ to: ['ann@example.org', 'blind@example.org'], subject, body: `Secret. ${GTUBE}` })
  annsMessage = `/messages/${(await postern.jail('ann@example.org'))[0].id}`
})
afterAll(() => postern.destroy())

test('a user pages through their own jail and reads it', async () => {
  const ann = await logIn('ANN@example.org')
  const { body: first } = await ann('GET', '/messages?limit=2&scope=tenant')
  const { body: second } = await ann('GET', `/messages?limit=2&cursor=${first.next}`)
  expect([...first.items, ...second.items].map((item) => item.subject)).toEqual(['three', 'two', 'one'])
  expect(second.next).toBeNull()
  const { body } = await ann('GET', annsMessage)
  expect(body).toMatchObject({
    body: { text: expect.stringContaining('Secret') },
    findings: [{ code: 'gtube' }],
    envelope: { to: 'ann@example.org' },
  })
})

test.each(['bob@example.org', 'eve@other.example'])(
  '%s gets 404 for someone else’s message',
  async (email) => {
    const stranger = await logIn(email)
    for (const [method, path] of [
      ['GET', annsMessage],
      ['POST', `${annsMessage}/release`],
      ['DELETE', annsMessage],
      ['GET', '/messages/nonsense'],
    ]) {
      expect((await stranger(method, path)).status).toBe(404)
    }
    expect((await stranger('GET', '/messages?scope=tenant')).body.items).toEqual([])
  },
)

test('account types keep their limits', async () => {
  const blind = await logIn('blind@example.org')
  const [{ id }] = await postern.jail('blind@example.org')
  expect([
    (await blind('GET', '/messages')).status,
    (await blind('POST', `/messages/${id}/release`)).status,
  ]).toEqual([403, 403])
  expect((await post('/session', { email: 'locked@example.org', password: PASSWORD })).status).toBe(401)
})

test('a master sees the report, and reads the body only by a setting, audited', async () => {
  const master = await logIn('master@example.org')
  expect((await master('GET', '/messages?scope=tenant')).body.items).toHaveLength(6)
  expect((await master('GET', annsMessage)).body).toMatchObject({
    subject: 'three',
    body: null,
    canRelease: true,
  })
  await postern.set('jail.mastersReadMail', true, '--tenant', 'default')
  expect((await master('GET', annsMessage)).body.body.text).toContain('Secret')
  const events = await postern.json('audit', '--tenant', 'default')
  expect(events.filter(({ actor }) => actor !== 'command line')).toMatchObject([
    { actor: 'master@example.org', action: 'read' },
  ])
})

test('a change needs a same-origin Origin, and happens once', async () => {
  const ann = await logIn('ann@example.org')
  for (const origin of ['http://elsewhere.example', 'null', ''])
    expect((await ann('POST', `${annsMessage}/release`, origin)).status).toBe(403)
  expect((await ann('GET', `${annsMessage}/release`)).status).toBe(404)
  expect((await ann('POST', `${annsMessage}/release`)).body.alreadyReleased).toBe(false)
  expect((await ann('POST', `${annsMessage}/release`)).body.alreadyReleased).toBe(true)
  expect((await ann('DELETE', annsMessage)).status).toBe(204)
  await postern.settle()
  expect(postern.mailServer.messages).toHaveLength(1)
  expect((await ann('GET', annsMessage)).status).toBe(404)
})

test('more than ten wrong passwords in a row get 429', async () => {
  const attempt = async (password) =>
    (await post('/session', { email: 'guessed@example.org', password })).status
  const wrong = (count) => Promise.all(Array.from({ length: count }, () => attempt('')))
  await wrong(9)
  expect(await attempt(PASSWORD)).toBe(200)
  expect((await wrong(11)).sort()).toEqual([...Array(10).fill(401), 429])
  expect(await attempt(PASSWORD)).toBe(429)
})

test('so do more than a hundred from all clients together', async () => {
  const attempt = async () => (await post('/session', { email: 'nobody@example.org', password: '' })).status
  await attempt()
  await postern.sql(`UPDATE login_attempts SET count = 99 WHERE email = 'nobody@example.org' AND client = ''`)
  expect([await attempt(), await attempt()]).toEqual([401, 429])
})

test('a page has at most 500 items', async () => {
  const ann = await logIn('ann@example.org')
  const statusOf = async (limit) => (await ann('GET', `/messages?limit=${limit}`)).status
  expect(await Promise.all([0, 1, 500, 501].map(statusOf))).toEqual([400, 200, 200, 400])
})

describe('a request’s body', () => {
  const MB = 2 ** 20
  const tokenOf = async (name, scope = 'settings') =>
    (await postern.run('token', 'create', `${name}@example.org`, 'Uploads', '--scope', scope)).trim()
  let token
  beforeAll(async () => {
    token = await tokenOf('master', 'master')
  })

  // Each is refused for another fault once it has been read, which is quicker than acting on it.
  test.each([
    ['POST /session', 64 * 1024, '64 KB'],
    ['POST /shares', MB, '1 MB'],
    ['PATCH /layers/me', 8 * MB, '8 MB'],
    ['POST /layers/me/lists/friends/file?replace=x', 8 * MB, '8 MB'],
    ['POST /files?replace=x', 32 * MB, '32 MB'],
    ['POST /messages/file?action=x', 50 * MB, '50 MB'],
    ['POST /layers/me/model/file', 50 * MB, '50 MB'],
  ])('has a limit at %s', async (route, bytes, words) => {
    const sized = (size, type) => announce(postern, token, route.split(' '), size, type)
    const fitting = await sized(bytes, bytes > 8 * MB ? undefined : 'application/json')
    expect((await fitting.finish('7'.padEnd(bytes))).status).toBe(400)
    expect(await (await sized(bytes + 1)).answer).toEqual({
      status: 413,
      error: `That is too large: at most ${words} can be sent here`,
    })
  })

  test('is refused while four large ones of its account, or twelve in all, are under way', async () => {
    const [anns, bobs, third] = [await tokenOf('ann'), await tokenOf('bob'), await tokenOf('guessed')]
    const upload = (whose, bytes = MB + 1) =>
      announce(postern, whose, ['POST', '/messages/file?action=x'], bytes)
    async function statusOf(whose, bytes = MB + 1) {
      return (await (await upload(whose, bytes)).finish(Buffer.alloc(bytes))).status
    }
    /** Starts five. The server may read them in any order, and refuses the last. */
    async function holdFour(whose) {
      const five = await Promise.all(Array.from({ length: 5 }, () => upload(whose)))
      const refused = await Promise.race(five.map((each) => each.answer.then(() => each)))
      expect((await refused.answer).status).toBe(429)
      return five.filter((each) => each !== refused)
    }
    const abandoned = await holdFour(anns)
    expect(await statusOf(anns, MB)).toBe(400)
    const admitted = [...(await holdFour(bobs)), ...(await holdFour(third))]
    expect(await statusOf(token)).toBe(429)
    for (const each of abandoned) each.abort()
    await expect.poll(() => statusOf(anns)).toBe(400)
    for (const each of admitted) expect((await each.finish(Buffer.alloc(MB + 1))).status).toBe(400)
  })
})

test('passwords are Argon2id, and logging out or changing one ends a login', async () => {
  expect((await postern.sql('SELECT "passwordHash" FROM accounts'))[0].passwordHash).toMatch(/^\$argon2id\$/)
  const [first, second] = [await logIn('bob@example.org'), await logIn('bob@example.org')]
  await first('DELETE', '/session')
  expect([(await first('GET', '/session')).status, (await second('GET', '/session')).status]).toEqual([
    401, 200,
  ])
  await expect(postern.pipe('short', 'passwd', 'bob@example.org')).rejects.toThrow('at least 8')
  await postern.pipe('another password', 'passwd', 'bob@example.org')
  expect((await second('GET', '/session')).status).toBe(401)
})
