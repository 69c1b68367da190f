import { expect, test } from '@playwright/test'
import groups from '../apps/gateway/src/responses/challenges/word-groups.json' with { type: 'json' }
import { takeLetter } from '../apps/gateway/test/rig/letters.js'
import { answerInWords, startReplying } from '../apps/gateway/test/rig/replies.js'
import { expectAccessible, openAs } from './browser.js'

const [ANN, BOB] = ['ann@example.org', 'bob@example.org']
let rig
let postern

test.beforeAll(async () => {
  rig = await startReplying()
  postern = rig.postern
  await rig.setFor(ANN, { 'turing.enabled': true })
  await rig.setFor(BOB, { 'stamps.enabled': true, 'stamps.payee': 'payee@example.org' })
})
test.afterAll(() => rig.close())

async function timesDelivered(subject) {
  await postern.settle()
  return postern.mailServer.containing(`\r\nSubject: ${subject}\r\n`).length
}

/** A scanner fetches a link, or even runs its page. */
async function expectScanToChangeNothing(page, link) {
  await postern.settle()
  const tables = ['recipients', 'deliveries', 'challenges', 'sender_replies', 'stamps', 'list_entries']
  const state = () =>
    postern.sql(`${tables.map((table) => `SELECT t::text FROM ${table} t`).join(' UNION ')} ORDER BY 1`)
  const before = [await state(), JSON.stringify(rig.payPal.orders)]
  await page.request.head(link)
  await page.request.get(link)
  await page.goto(link, { waitUntil: 'networkidle' })
  await expect(page.getByRole('heading', { level: 1 })).toBeVisible()
  expect([await state(), JSON.stringify(rig.payPal.orders)]).toEqual(before)
}

test('a sender fails the Turing test, passes, and the original arrives once', async ({ page }) => {
  const origins = new Set()
  page.on('request', (request) => origins.add(new URL(request.url()).origin))
  await rig.write('sam@example.net', ANN, { subject: 'Lunch' })
  const { link, text } = await takeLetter(postern, 'sam@example.net')
  expect(text.match(/http\S+/g)).toEqual([link])
  await expectScanToChangeNothing(page, link)
  await expect(page.getByRole('img', { name: 'Six distorted letters' })).toHaveJSProperty('naturalWidth', 320)
  await expectAccessible(page)

  await page.getByLabel('Type the six letters').fill('000000')
  await page.getByRole('button', { name: 'Deliver my message' }).click()
  await expect(page.getByText('That was not right')).toBeVisible({ timeout: 30_000 })
  expect(await timesDelivered('Lunch')).toBe(0)

  await page.getByRole('button', { name: 'Ask me in words instead' }).click()
  const question = await page.getByText('Type the three').innerText()
  await page.getByLabel(question).fill(answerInWords(question, groups))
  await page.keyboard.press('Enter')
  await expect(page.getByRole('heading', { name: 'Thank you' })).toBeVisible({ timeout: 60_000 })
  await page.reload()
  await expect(page.getByRole('heading', { name: 'Thank you' })).toBeVisible()
  expect(await timesDelivered('Lunch')).toBe(1)
  expect([...origins].filter((origin) => origin !== 'null')).toEqual([postern.url])

  await openAs(page, postern, ANN, '/?view=all')
  await expect(page.getByText('Challenge passed')).toBeVisible()
  await page.getByText('Lunch', { exact: true }).click()
  await expect(page.getByRole('complementary', { name: 'Report' })).toContainText(
    'Turing test sent. SPF proves the sender.',
  )
  await page.getByRole('article').getByRole('button', { name: 'More' }).click()
  await expect(page.getByRole('menuitem', { name: 'Send a Turing test' })).toBeVisible()
  await expect(page.getByRole('menuitem', { name: 'Ask for a stamp' })).toHaveCount(0)
})

test('a sender pays for a stamp, and the original arrives once', async ({ page }) => {
  await rig.write('pat@example.net', BOB, { subject: 'Dinner' })
  const { link, text } = await takeLetter(postern, 'pat@example.net')
  expect(text.match(/http\S+/g)).toEqual([link])
  await expectScanToChangeNothing(page, link)
  await expect(page.getByText('0.50 USD')).toBeVisible()
  await page.getByRole('button', { name: 'Pay with PayPal' }).click()
  await page.getByRole('button', { name: 'Agree and continue' }).click()
  await page.waitForURL(/\/stamp\//)
  await expectScanToChangeNothing(page, page.url())
  await page.getByRole('button', { name: 'Complete the payment' }).click()
  await expect(page.getByRole('heading', { name: 'Thank you' })).toBeVisible()
  await expectAccessible(page)
  expect(await timesDelivered('Dinner')).toBe(1)

  await openAs(page, postern, BOB, '/settings/stamps')
  await expect(page.getByText('The payer sees your PayPal address')).toBeVisible()
  await expect(page.getByRole('table', { name: 'Stamps' })).toContainText('Paid')
  const preview = page.getByRole('region', { name: 'Preview' })
  await page.getByRole('textbox', { name: 'Text' }).fill('Pay {price} at {link}')
  await expect(preview).toContainText('Pay 0.50 USD at https://')
  await expectAccessible(page)
  await page.getByRole('button', { name: /Reset/ }).last().click()
  await expect(preview).toContainText('A stamp of 0.50 USD')
})
