import { expect, test } from '@playwright/test'
import { startMailServer } from '../apps/gateway/test/rig/mail-server.js'
import { PASSWORD, Postern, startPostern } from '../apps/gateway/test/rig/postern.js'
import { GTUBE } from '../apps/gateway/test/rig/smtp-client.js'

let postern
test.afterEach(() => postern.destroy())

async function logIn(page, email, password) {
  await page.getByLabel('Email address').fill(email)
  await page.getByLabel('Password', { exact: true }).fill(password)
  await page.getByRole('button', { name: 'Log in' }).click()
}

test('a user logs in, reads held mail as text, and releases it to the mail server', async ({ page }) => {
  postern = await startPostern()
  await postern.pipe(PASSWORD, 'passwd', 'ann@example.org')
  const markup = '<img src=x onerror="document.title=1">'
  await postern.send({ subject: `Held ${markup}`, body: `${markup}\r\n${GTUBE}` })

  await page.goto(postern.url)
  await logIn(page, 'ann@example.org', 'not the password')
  await expect(page.getByText('do not match')).toBeVisible()
  await logIn(page, 'ann@example.org', PASSWORD)
  await page.getByRole('button', { name: /Held <img/ }).click()
  await expect(page.getByRole('article')).toContainText(`${markup} ${GTUBE}`)
  await expect(page.getByRole('complementary', { name: 'Report' })).toContainText('standard test string')
  await expect(page.locator('main img')).toHaveCount(0)
  expect(postern.mailServer.messages).toEqual([])

  await page.getByRole('button', { name: 'Release', exact: true }).click()
  await expect(page.getByRole('button', { name: 'Released', exact: true })).toBeDisabled()
  expect((await postern.mailServer.next('Subject: Held')).to).toEqual(['ann@example.org'])

  await page.getByRole('button', { name: 'Mark as spam' }).click()
  await expect(page.getByRole('button', { name: 'Marked as spam', exact: true })).toBeDisabled()
  await page.getByRole('button', { name: 'Delete' }).click()
  await page.getByRole('button', { name: 'Delete for good' }).click()
  await expect(page.getByText('Nothing is held')).toBeVisible()
  await page.getByRole('button', { name: /^Account/ }).click()
  await page.getByRole('menuitem', { name: 'Log out' }).click()
  await expect(page.getByRole('heading', { name: 'Log in' })).toBeVisible()
})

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
  await setUp(`127.0.0.1:${postern.mailServer.port}`)
  await expect(page.getByText('Nothing is held')).toBeVisible()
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
  await logIn(page, /Log in as +(\S+)/.exec(postern.output)[1], /Password +(\S+)/.exec(postern.output)[1])
  await page.getByRole('button', { name: /winter sale/ }).click()
  await page.getByRole('button', { name: 'Release', exact: true }).click()
  await page.getByRole('button', { name: 'Menu' }).click()
  await page.getByRole('link', { name: 'Demo inbox' }).click()
  await page.getByRole('button', { name: /winter sale/ }).click()
  await expect(page.getByText('X-Postern-Report: released')).toBeVisible()
})
