import { fileURLToPath } from 'node:url'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { PASSWORD, startPostern } from './rig/postern.js'

const FAULTS = ['throws', 'waits', 'spins', 'later', 'exits']
let postern

beforeAll(async () => {
  postern = await startPostern({
    env: { POSTERN_PLUGINS: fileURLToPath(new URL('rig/broken-plugin.js', import.meta.url)) },
  })
  await postern.set('scanning.deadlineSeconds', 2)
  await postern.set('score.tagMode', true)
})
afterAll(() => postern.destroy())

test.each([...FAULTS, 'down'])(
  'an analyzer that %s gives no points, and harms no other message',
  async (fault) => {
    const subjects = [`points ${fault}`, `bystander ${fault} 1`, `bystander ${fault} 2`]
    await Promise.all(subjects.map((subject) => postern.send({ subject })))
    const [broken, ...others] = await Promise.all(
      subjects.map((subject) => postern.mailServer.next(`Subject: ${subject}`)),
    )
    expect(broken.text).toMatch(/safety\.worked=1,\s+points\.failed=0/)
    for (const { text } of others) expect(text).toMatch(/points\.worked=1,\s+safety\.worked=1/)
  },
)

test.each(FAULTS)('a safety check that %s holds the message, even in tag mode', async (fault) => {
  await postern.send({ subject: `safety ${fault}` })
  const [item] = await postern.jail('ann@example.org')
  expect(item).toMatchObject({ subject: `safety ${fault}`, verdict: 'spam', action: 'jailed' })
})

test('only a master releases such a message', async () => {
  await postern.send({ subject: 'safety throws' })
  await postern.pipe(PASSWORD, 'passwd', 'ann@example.org')
  const login = await fetch(`${postern.url}/api/v1/session`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ email: 'ann@example.org', password: PASSWORD }),
  })
  const [{ id }] = await postern.jail('ann@example.org')
  const headers = { cookie: login.headers.get('set-cookie').split(';')[0], origin: postern.url }
  expect(
    (await fetch(`${postern.url}/api/v1/messages/${id}/release`, { method: 'POST', headers })).status,
  ).toBe(403)
  await postern.run('jail', 'release', id)
  await postern.mailServer.next('Subject: safety throws')
})

test('a safety check whose service is down gives 451', async () => {
  expect((await postern.send({ subject: 'safety down' })).reply).toMatch(/^451 .*the service is down/)
})
