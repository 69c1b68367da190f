import { expect, test } from '@playwright/test'
import { startMailServer } from '../apps/gateway/test/rig/mail-server.js'
import { PASSWORD, Postern } from '../apps/gateway/test/rig/postern.js'
import { expectAccessible, typeLogin } from './browser.js'

let postern
test.afterEach(() => postern.destroy())

test('the first master sets Postern up through a link that works once', async ({ page }) => {
  postern = new Postern()
  postern.mailServer = await startMailServer()
  await postern.start()
  async function setUp(mailServer) {
    await page.goto(/http\S+token=\S+/.exec(postern.output)[0])
    await page.getByLabel('Domain').fill('Example.org')
    await page.getByLabel('Mail server').fill(mailServer)
    await page.getByLabel('Your email address').fill('ann@example.org')
    await page.getByLabel('Password', { exact: true }).fill(PASSWORD)
    await page.getByRole('checkbox', { name: 'SpamCop' }).check()
    await page.getByRole('button', { name: 'Finish setup' }).click()
  }
  await setUp('not a host')
  await expect(page.getByRole('alert')).toContainText('is not a host')
  await expectAccessible(page)
  await setUp(`127.0.0.1:${postern.mailServer.port}`)
  await expect(page.getByRole('region', { name: 'Checks' })).toContainText('No address may relay')
  await expect(page.getByRole('listitem').filter({ hasText: '→ 127.0.0.1' })).toContainText('Connected')
  await page.getByRole('button', { name: 'Send a test message' }).click()
  await expect(page.getByRole('list', { name: 'Steps' })).toContainText('Accepted by 127.0.0.1')
  await postern.mailServer.next('Postern test message')
  await expectAccessible(page)
  expect(await postern.json('settings', 'get', 'blacklists.presets')).toEqual(['spamcop'])
  await postern.send({ subject: 'First mail' })
  await postern.mailServer.next('First mail')
  await setUp('127.0.0.1:1')
  await expect(page.getByRole('alert')).toContainText('has been used')
})

test('the demo needs no answers, and works on a phone', async ({ page }) => {
  postern = await new Postern().start('--demo')
  await page.setViewportSize({ width: 375, height: 700 })
  await page.goto(postern.url)
  await typeLogin(page, /Log in as +(\S+)/.exec(postern.output)[1], /Password +(\S+)/.exec(postern.output)[1])
  await page.getByRole('button', { name: /winter sale/ }).click()
  await page.getByRole('button', { name: 'Release', exact: true }).click()
  await page.getByRole('button', { name: 'Menu' }).click()
  await page.getByRole('link', { name: 'Demo inbox' }).click()
  await page.getByRole('button', { name: /winter sale/ }).click()
  await expect(page.getByText('X-Postern-Report: released')).toBeVisible()
})
