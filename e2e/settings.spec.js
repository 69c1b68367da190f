import { readFile } from 'node:fs/promises'
import { fileURLToPath } from 'node:url'
import { expect, test } from '@playwright/test'
import { logIn } from '../apps/gateway/test/rig/api.js'
import { ACCOUNTS, startPostern } from '../apps/gateway/test/rig/postern.js'
import { expectAccessible, openAs } from './browser.js'

const PLUGIN = fileURLToPath(new URL('../apps/gateway/test/rig/every-field-plugin.js', import.meta.url))

let postern, ann
test.beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}cy=3\n`, env: { POSTERN_PLUGINS: PLUGIN } })
  ann = await logIn(postern, 'ann@example.org')
  await ann.ok('PATCH', '/layers/me', { set: { 'score.storeGood': true } })
  await postern.send({ subject: 'Breakfast', body: 'We have marmalade.' })
})
test.afterAll(() => postern.destroy())

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const field = (page, name) => page.getByLabel(name, { exact: true })
const upload = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) })

async function save(page) {
  await press(page, 'Save')
  await expect(page.getByRole('region', { name: 'Unsaved changes' })).toBeHidden()
}

test('a plugin gets a page, on which each kind of value is changed, refused and reset', async ({ page }) => {
  await openAs(page, postern, 'ann@example.org', '/settings')
  await field(page, 'Find a setting').fill('ratio')
  await page.getByRole('link', { name: /^Shapes/ }).click()
  await field(page, 'Ratio').fill('2')
  await field(page, 'Mode').selectOption('keen')
  await field(page, 'Until').fill('2030-01-31')
  await field(page, 'Letter').fill('One\nTwo')
  await field(page, 'Token').fill('open sesame')
  await field(page, 'Words').first().fill('a, b')
  await page.keyboard.press('Enter')
  await press(page, 'Add to hosts')
  await field(page, 'Name').fill('mx.example')
  await field(page, 'Points for Has token').fill('-20')
  await press(page, 'Save')
  await expect(page.getByText(/Not saved. Ratio: Too big/)).toBeVisible()
  await field(page, 'Ratio').clear()
  await field(page, 'Ratio').pressSequentially('0.05')
  await expectAccessible(page)
  await save(page)
  const { settings, findings } = await ann.ok('GET', '/layers/me/sections/shapes')
  expect([...settings, ...findings].map(({ value }) => value)).toEqual([
    true,
    0.05,
    'keen',
    '2030-01-31',
    'One\nTwo',
    '(hidden)',
    ['a, b'],
    [{ name: 'mx.example' }],
    -20,
  ])

  await page.goto('about:blank')
  await page.goto(`${postern.url}/settings/shapes#has-token`)
  const row = page.locator('#has-token')
  await expect(row).toBeInViewport()
  await expect(row).toContainText('Yours')
  await press(page, 'Reset Has token')
  await save(page)
  await expect(row).toContainText('Default')
  await expect(field(page, 'Points for Has token')).toHaveValue('7')
})

test('a user pastes, imports, searches, tests and exports a list, on a phone', async ({ page }) => {
  await page.setViewportSize({ width: 375, height: 700 })
  await openAs(page, postern, 'ann@example.org', '/settings/friends')
  await field(page, 'Add to Friends').fill('kim@one.example\nnot an address')
  await press(page, 'Add')
  await expect(page.getByText(/Nothing was added. Friends, line 2/)).toBeVisible()
  await field(page, 'Add to Friends').fill('kim@one.example\ntwo.example')
  await press(page, 'Add')
  await press(page, 'Import')
  const many = Array.from({ length: 10_000 }, (_, index) => `f${index}@many.example`)
  await page.locator('input[type=file]').setInputFiles(upload('many.txt', many.join('\n')))
  await press(page.getByRole('dialog'), 'Import')
  await expect(page.getByText('10,002 entries')).toBeVisible()
  await field(page, 'Search Friends').fill('kim')
  await field(page, 'Does this match?').fill('lee@mail.two.example')
  await expect(page.getByText('Yes, it matches two.example')).toBeVisible()
  await expectAccessible(page)
  await press(page, 'Remove kim@one.example')
  await expect(page.getByText('No entry fits')).toBeVisible()
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export' }).click(),
  ])
  expect((await readFile(await download.path(), 'utf8')).trim().split('\n')).toHaveLength(10_001)
})

test('a user builds a rule, tries it, replays it and drags the threshold', async ({ page }) => {
  await openAs(page, postern, 'ann@example.org', '/settings/powerfilter')
  await press(page, 'New rule')
  const dialog = page.getByRole('dialog')
  await field(dialog, 'Name').fill('Jam')
  await field(dialog, 'Part of the message').selectOption('body')
  await field(dialog, 'Value').fill('marmalade')
  await expect(dialog).toContainText('does not match this message')
  await field(dialog, 'Try it').fill('Subject: Toast\n\nWith Marmalade')
  await expect(dialog).toContainText('The rule matches this message')
  await field(dialog, 'Points').fill('300')
  await expectAccessible(page)
  await press(dialog, 'What if?')
  await expect(dialog).toContainText('1 message would become spam')
  await expect(dialog.getByRole('row', { name: /Breakfast/ })).toBeVisible()
  await expectAccessible(page)
  expect((await ann.ok('GET', '/layers/me/lists/rules?show=own')).total).toBe(0)
  await press(dialog, 'Save')
  await expect(page.getByText('If text contains “marmalade”, add 300 points.')).toBeVisible()

  await page.getByRole('link', { name: 'What-if' }).click()
  const plot = page.getByRole('img', { name: 'Messages by score' })
  const { width } = await plot.boundingBox()
  await plot.dragTo(plot, { targetPosition: { x: width - 2, y: 50 } })
  await expect(page.getByText('1 message would be delivered')).toBeVisible()
  await press(page, 'Save with threshold 500')
  await expect(page.getByText('No verdict would change')).toBeVisible()
})

test('a master trains the filter, and sets everyone’s layer and one user’s', async ({ page }) => {
  await openAs(page, postern, 'master@example.org', '/organisation/settings/bayes')
  await field(page, 'Files of spam').setInputFiles(upload('spam.eml', 'Subject: Ladders\n\nCheap ladders'))
  await expect(page.getByRole('progressbar', { name: 'Enough spam mail' })).toHaveAttribute(
    'aria-valuenow',
    '1',
  )
  await field(page, 'Most points').fill('90')
  await save(page)
  await press(page, 'Reset learning')
  await press(page, 'Reset')
  await expect(page.getByRole('progressbar', { name: 'Enough spam mail' })).toHaveAttribute(
    'aria-valuenow',
    '0',
  )

  await page.getByRole('link', { name: 'All shared settings' }).click()
  await page.getByPlaceholder('Open one user’s settings').fill('bob')
  await page.getByRole('option', { name: 'bob@example.org' }).click()
  await expect(page.getByRole('heading', { name: 'Settings of bob@example.org' })).toBeVisible()
  await page.getByRole('link', { name: /^Bayesian/ }).click()
  await expect(page.locator('[id="bayes.cap"]')).toContainText('Organisation')
  await field(page, 'Most points').fill('60')
  await save(page)
  expect(await postern.run('settings', 'get', 'bayes.cap', '--user', 'bob@example.org')).toBe('60\n')
})

test('the operator makes a backup, and sees why one failed', async ({ page }) => {
  await openAs(page, postern, 'master@example.org', '/installation/settings/backup')
  await press(page, 'Back up now')
  await expect(page.getByRole('cell', { name: /\.backup$/ })).toBeVisible()
  await field(page, 'Folder').fill(postern.file('not-a-folder', ''))
  await save(page)
  await press(page, 'Back up now')
  await expect(page.getByRole('cell', { name: /^Failed: .*not-a-folder/ })).toBeVisible()
})

test('a user without settings finds none', async ({ page }) => {
  await openAs(page, postern, 'cy@example.org', '/settings/score')
  await expect(page.getByRole('link', { name: 'Mail Jail' }).first()).toBeVisible()
  await expect(page.getByRole('link', { name: 'Settings', exact: true })).toHaveCount(0)
  await expect(field(page, 'Spam threshold')).toHaveCount(0)
  expect((await page.request.get(`${postern.url}/api/v1/layers/me`)).status()).toBe(403)
})
