import { expect, test } from '@playwright/test'
import { apiClient, logIn } from '../apps/gateway/test/rig/api.js'
import { hold, indexed } from '../apps/gateway/test/rig/jail.js'
import { fingerprint, linksIn, takeDigest, takeMail } from '../apps/gateway/test/rig/own-mail.js'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { expectAccessible, openAs } from './browser.js'

const ANN = 'ann@example.org'
const BOB = 'bob@example.org'

let postern
let master

test.beforeAll(async () => {
  postern = await startPostern()
  master = await logIn(postern, 'master@example.org')
  await master.ok('PATCH', '/layers/tenant', { set: { 'relay.allowed': true } })
})
test.afterAll(() => postern.destroy())

test('a digest is read on a phone, and its messages are released together, each once', async ({ page }) => {
  const subjects = ['Minutes of Tuesday', 'Your invoice', `<img src=x onerror=alert(1)> ${'long'.repeat(40)}`]
  const ids = []
  for (const [index, subject] of subjects.entries())
    ids.push(
      await hold(postern, {
        subject,
        body: `Original ${index}.`,
        headers: { From: `Pat <pat${index}@example.net>` },
      }),
    )
  await postern.sql('UPDATE recipients SET "isDangerous" = true WHERE id = $1', [ids[1]])
  await hold(postern, { subject: 'Cheap pills', body: 'Unwanted.', headers: { From: 'pest@example.net' } })
  const { html, link } = await takeDigest(postern, ANN)

  await page.setViewportSize({ width: 375, height: 700 })
  await page.setContent(html)
  await expectAccessible(page)
  await expect(page.getByRole('link', { name: 'Review and release' })).toHaveAttribute('href', link)
  await page.goto(link)
  await expect(page.getByRole('listitem')).toHaveCount(4)
  await expect(page.locator('li img')).toHaveCount(0)

  await page.getByLabel('Select Cheap pills').check()
  await page.getByRole('button', { name: 'Block' }).click()
  await expect(page.getByText('pest@example.net is in Spammers.')).toBeVisible()
  await page.getByLabel('Select all').check()
  await page.getByLabel('Select Cheap pills').uncheck()
  await page.getByRole('button', { name: 'Release', exact: true }).click()
  await page.getByRole('button', { name: 'Release anyway' }).click()
  await expect(page.getByText('Released', { exact: true })).toHaveCount(3)
  await expectAccessible(page)

  await page.reload()
  await page.getByLabel('Select all').check()
  await page.getByLabel('Select Cheap pills').uncheck()
  await page.getByRole('button', { name: 'Release and befriend' }).click()
  await expect(page.getByText(/not sent again.*is in Friends/)).toHaveCount(3)
  await postern.settle()
  const arrived = postern.mailServer.messages.map(
    ({ to, text }) => `${to} ${/Original \d|Unwanted/.exec(text)}`,
  )
  expect(arrived.sort()).toEqual([0, 1, 2].map((index) => `${ANN} Original ${index}`))
})

test('a scanner that opens every link in Postern’s letters changes nothing', async ({ page, request }) => {
  await hold(postern, { to: BOB })
  const letters = [await takeDigest(postern, BOB)]
  const [{ id }] = await postern.sql('SELECT id FROM accounts WHERE address = $1', [BOB])
  const writers = [
    () => master.ok('POST', '/welcome', { to: [BOB] }),
    () => master.ok('POST', `/accounts/${id}/password-mail`),
    () => apiClient(postern).ok('POST', '/password/forgotten', { email: BOB }),
    () => postern.run('relay', 'set', 'bob@phone.example', '--user', BOB),
  ]
  for (const write of writers) {
    await write()
    letters.push(await takeMail(postern, 'Auto-Submitted'))
  }
  const links = [...new Set(letters.flatMap(({ message }) => linksIn(message)))]
  const paths = links.map((link) => new URL(link).pathname.replace(/(?<=api.*)[^/]+$/, ''))
  expect(paths.sort()).toEqual([
    '/',
    '/api/v1/digest/unsubscribe/',
    '/digest',
    '/digest/unsubscribe',
    ...Array(3).fill('/password'),
    '/relay',
  ])
  await postern.settle()
  await indexed(postern)

  const before = await fingerprint(postern)
  for (const link of links) {
    expect(new URL(link).origin).toBe(postern.url)
    await request.head(link)
    await request.get(link)
    await page.goto('about:blank')
    await page.goto(link, { waitUntil: 'networkidle' })
    await expect(page.getByRole('heading', { level: 1 })).not.toHaveText('This link does not work')
  }
  expect(await fingerprint(postern)).toEqual(before)

  await page.goto(links.find((link) => link.includes('/api/')))
  await page.getByRole('button', { name: 'Stop digests' }).click()
  await expect(page.getByRole('heading', { name: 'Digests are off' })).toBeVisible()
  await expectAccessible(page)
  expect(await fingerprint(postern)).not.toEqual(before)
  await page.getByRole('button', { name: 'Send digests again' }).click()
  await expect(page.getByRole('button', { name: 'Stop digests' })).toBeVisible()
})

test('a user asks for a digest, has an address confirm, and relays to it from the jail', async ({ page }) => {
  await hold(postern, { subject: 'For the road' })
  await openAs(page, postern, ANN, '/settings/digest')
  await page.getByRole('button', { name: /Use my time zone/ }).click()
  await expect(page.getByRole('button', { name: /Use my time zone/ })).toHaveCount(0)
  await page.getByRole('button', { name: 'Send it now' }).click()
  await takeMail(postern, 'Postern held 1 message')

  await page.goto(`${postern.url}/settings/relay`)
  await page.getByLabel('Relay to').fill('ann@phone.example')
  await page.getByRole('button', { name: 'Ask it to confirm' }).click()
  await expect(page.getByText('Waiting for ann@phone.example')).toBeVisible()
  await expectAccessible(page)
  await page.goto(linksIn((await takeMail(postern, 'To: ann@phone.example')).message)[0])
  await page.getByRole('button', { name: 'Accept' }).click()
  await expect(page.getByRole('button', { name: 'Stop relayed mail' })).toBeVisible()
  await expectAccessible(page)

  await page.goto(postern.url)
  await page.getByText('For the road').click({ button: 'right' })
  await expect(page.getByRole('menuitem', { name: 'Relay to my other address' })).toBeVisible()
  await expect(page.getByRole('menuitem', { name: 'Report as abuse' })).toHaveCount(0)
  await page.getByRole('menuitem', { name: 'Relay to my other address' }).click()
  expect((await takeMail(postern, 'X-Loop')).to).toEqual(['ann@phone.example'])
})
