import { expect, test } from '@playwright/test'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { dial } from '../apps/gateway/test/rig/smtp-client.js'
import { expectAccessible, openAs } from './browser.js'

let postern
test.afterAll(() => postern.destroy())

test('an operator ends a live connection, and blocks a domain from the tracking list', async ({ page }) => {
  postern = await startPostern()
  await postern.send()
  const sender = await dial(postern.smtpPort, { client: '127.0.0.9' })
  await openAs(page, postern, 'master@example.org', '/connections')
  await page.getByRole('button', { name: 'Steer 127.0.0.9' }).click()
  await expectAccessible(page)
  await page.getByRole('menuitem', { name: 'End the connection' }).click()
  expect(await sender.reply()).toMatch(/^421/)

  await expect.poll(() => postern.json('state', 'list', 'seen')).toHaveLength(2)
  await page.getByRole('link', { name: 'Senders' }).click()
  await page.getByRole('tab', { name: 'Unlisted' }).click()
  await page.getByRole('button', { name: 'Block example.net' }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Block' }).click()
  await expect(page.getByText('example.net is in Spammers.')).toBeVisible()
  expect(await postern.run('export', 'spammers')).toBe('example.net\n')
})
