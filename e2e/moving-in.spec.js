import { expect, test } from '@playwright/test'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { expectAccessible, openAs } from './browser.js'

let postern
test.beforeAll(async () => {
  postern = await startPostern()
})
test.afterAll(() => postern.destroy())

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()

test('a master previews a table of accounts, imports it, and tries learning mode', async ({ page }) => {
  await openAs(page, postern, 'master@example.org', '/organisation/moving-in')
  const buffer = Buffer.from('Name,Email\nJo,jo@example.org\nGuest,guest@elsewhere.example\n')
  await page.getByLabel('Files to import').setInputFiles({ name: 'staff.csv', mimeType: 'text/csv', buffer })
  const card = page.getByRole('region', { name: 'staff.csv' })
  await expect(card).toContainText('jo@example.org=2')
  await expect(card).toContainText('elsewhere.example is not one of your domains')
  await expectAccessible(page)
  expect((await postern.send({ to: 'jo@example.org' })).reply).toMatch(/^550/)
  await press(card, 'Import')
  await expect(card).toContainText('Imported: 1 domain, 4 accounts')

  await page.getByRole('link', { name: 'learning mode' }).click()
  await page.getByLabel('Learn their accounts').click()
  await expect(page.getByLabel('Learn their accounts')).toBeChecked()
  await page.getByLabel('Try an address').fill('lee@example.org')
  await press(page, 'Ask the server')
  await expect(page.getByText('The server accepts every address')).toBeVisible()
})

test('a list goes to the user whose address was typed, and not to everyone', async ({ page }) => {
  await openAs(page, postern, 'master@example.org', '/organisation/moving-in')
  const file = { name: 'friends.txt', mimeType: 'text/plain', buffer: Buffer.from('pal@example.net\n') }
  await page.getByLabel('Files to import').setInputFiles(file)
  const card = page.getByRole('region', { name: 'friends.txt' })
  await card.getByPlaceholder('For everyone, or choose a user').fill('bob@example.org')
  await page.keyboard.press('Tab')
  await press(card, 'Import for bob@example.org')
  await expect(card).toContainText('Imported')
  expect(await postern.run('export', 'friends', '--user', 'bob@example.org')).toContain('pal@example.net')
  expect(await postern.run('export', 'friends')).toBe('')
})

test('a master locks pages, and a restricted user can only look', async ({ page }) => {
  await openAs(page, postern, 'master@example.org', '/organisation/restrictions')
  await page.getByLabel('Score', { exact: true }).click()
  await page.getByPlaceholder('Choose a user').fill('ann')
  await page.getByRole('option', { name: 'ann@example.org' }).click()
  await page.getByRole('dialog').getByLabel('Friends', { exact: true }).selectOption('Locked')
  await expectAccessible(page)
  await press(page, 'Save')
  await expect(page.getByRole('row', { name: /ann@example.org/ })).toContainText('Friends')

  await openAs(page, postern, 'ann@example.org', '/settings/score')
  await expect(page.getByText('A master has locked this page for you')).toBeVisible()
  await expect(page.getByLabel('Spam threshold', { exact: true })).toBeDisabled()
  await page.getByRole('link', { name: 'All settings' }).click()
  await page.getByRole('link', { name: /^Friends Locked/ }).click()
  await expect(page.getByLabel('Does this match?')).toBeVisible()
  await expect(page.getByLabel('Add to Friends')).toHaveCount(0)
  await expectAccessible(page)
})
