import { readFileSync } from 'node:fs'
import { expect, test } from '@playwright/test'
import { hold, indexed } from '../apps/gateway/test/rig/jail.js'
import { html, PROGRAM, withFile } from '../apps/gateway/test/rig/mime.js'
import { outlookFile } from '../apps/gateway/test/rig/outlook-file.js'
import { ACCOUNTS, startPostern } from '../apps/gateway/test/rig/postern.js'
import { letter } from '../apps/gateway/test/rig/smtp-client.js'
import { expectAccessible, openAs, typeLogin } from './browser.js'

let postern
test.beforeAll(async () => {
  postern = await startPostern({
    accounts: `${ACCOUNTS}plain=3\nblind=5\nkeys=2\nmany=2\nfinder=2\nlist=4\n`,
  })
})
test.afterAll(() => postern.destroy())

const button = (page, name) => page.getByRole('button', { name, exact: true })
const subjects = (page) => page.locator('td[data-column=subject]')
const listOf = async (name, user) =>
  (await postern.json('list', 'show', name, '--user', `${user}@example.org`)).map((entry) => entry.key)

async function choose(page, name) {
  await button(page, 'More').click()
  await page.getByRole('menuitem', { name }).click()
}

test('on a phone, a user finds a message, sees why it was held, and never has it held again', async ({
  page,
}) => {
  await postern.run('list', 'add', 'badwords', 'plum cake=300', '--user', 'ann@example.org')
  await postern.givePassword('ann@example.org')
  await page.setViewportSize({ width: 375, height: 700 })
  await page.goto(postern.url)
  await typeLogin(page, 'ann@example.org')
  await expect(page.getByText('Nothing to review')).toBeVisible()

  const mail = {
    subject: 'Your order',
    ...html('<p>Your Plum Cake is <a href="https://track.example/1">on its way</a>.</p>', {
      From: 'shop@bakery.example',
    }),
  }
  await postern.send(mail)
  await button(page, 'Your order').click()
  await expect(page.getByRole('complementary', { name: 'Report' })).toContainText(/“plum cake”.*\+300/)
  await expect(page.locator('mark')).toHaveText('Plum Cake')
  await expect(page.getByRole('region', { name: 'Links' })).toContainText('“on its way” → track.example')
  await expect(page.getByRole('link', { name: 'Setting: badwords.bad-word' })).toHaveAttribute(
    'href',
    '/settings/badwords#bad-word',
  )
  await expectAccessible(page)
  await page.getByRole('tab', { name: 'HTML' }).click()
  await expect(page.frameLocator('iframe').getByText('on its way')).toHaveAttribute(
    'title',
    'https://track.example/1',
  )
  for (const name of ['Source', 'Decoded']) {
    await page.getByRole('tab', { name }).click()
    await expect(page.getByRole('tabpanel')).toContainText('<p>Your Plum Cake')
  }
  expect(postern.mailServer.messages).toEqual([])

  await button(page, 'Release and add to Friends').click()
  await expect(button(page, 'Released')).toBeDisabled()
  expect((await postern.mailServer.next('Subject: Your order')).to).toEqual(['ann@example.org'])
  await postern.send({ ...mail, subject: 'Another order' })
  await postern.mailServer.next('Another order')
})

test('the view is sorted, filtered and searched, and lives in the URL', async ({ page }) => {
  for (const [subject, body] of [
    ['Ferry', 'A heavy storm'],
    ['Apples', 'Storm damage is heavy'],
    ['Zebra', 'Stripes'],
  ])
    await hold(postern, { to: 'finder@example.org', subject, body })
  await indexed(postern)
  await openAs(page, postern, 'finder@example.org', '/?view=all')
  await expect(subjects(page)).toHaveText(['Zebra', 'Apples', 'Ferry'])
  await button(page, 'Subject').click()
  await expect(subjects(page)).toHaveText(['Apples', 'Ferry', 'Zebra'])

  await page.getByRole('searchbox').fill('storm & (heavy')
  await expect(page.getByText('At character 9 of the search: this ( is never closed')).toBeVisible()
  await page.getByRole('searchbox').fill('[storm heavy]')
  await expect(subjects(page)).toHaveText(['Apples', 'Ferry'])
  await button(page, 'Filters and columns').click()
  await page.getByRole('checkbox', { name: 'Size' }).check()
  await expectAccessible(page)
  await page.reload()
  await expect(subjects(page)).toHaveText(['Apples', 'Ferry'])
  await expect(page.getByRole('columnheader', { name: 'Size' })).toBeVisible()

  await button(page, 'Search form').click()
  await page.getByLabel('This phrase').fill('heavy storm')
  await expectAccessible(page)
  await button(page, 'Search').click()
  await expect(subjects(page)).toHaveText(['Ferry'])
  await button(page, 'Filters and columns').click()
  await page.getByLabel('To day').fill('2020-01-01')
  await expect(page.getByText('Nothing matches')).toBeVisible()
})

test('the keyboard and the context menu do it all, and a delete can be undone', async ({ page }) => {
  for (const subject of ['Key one', 'Key two', 'Key three'])
    await hold(postern, { to: 'keys@example.org', subject })
  await openAs(page, postern, 'keys@example.org')
  await expect(subjects(page)).toHaveCount(3)
  await page.keyboard.press('j')
  await expect(page.getByRole('article')).toContainText('Key one')
  await page.keyboard.press('Delete')
  await expect(subjects(page)).toHaveText(['Key two', 'Key three'])
  await expect(page.getByRole('article')).toContainText('Key two')
  await button(page, 'Undo').click()
  await expect(subjects(page)).toHaveCount(3)
  await page.keyboard.press('r')
  await postern.mailServer.next('Key two')

  await button(page, 'Key three').click({ button: 'right' })
  await expectAccessible(page)
  await page.getByRole('menuitem', { name: 'Add domain to Spammers' }).click()
  await expect(page.getByText('example.net is in Spammers.')).toBeVisible()
  await choose(page, 'Rescore')
  await expect(page.getByRole('dialog')).toContainText('Today it would get')
  await expectAccessible(page)
  await page.keyboard.press('Escape')
  const download = page.waitForEvent('download')
  await choose(page, 'Export as .eml')
  expect(readFileSync(await (await download).path(), 'utf8')).toContain('Subject: Key two')
})

test('an action takes a selection, or every match beyond the first page', async ({ page }) => {
  const to = Array.from({ length: 130 }, (_, index) => `many+${index}@example.org`)
  await hold(postern, { to, subject: 'Many' })
  await openAs(page, postern, 'many@example.org')
  const ticks = page.locator('tbody input[type=checkbox]')
  await ticks.nth(0).click()
  await ticks.nth(2).click({ modifiers: ['Shift'] })
  await expect(page.getByText('3 messages selected')).toBeVisible()
  await button(page, 'Release').click()
  await expect.poll(() => postern.mailServer.containing('Subject: Many').length).toBe(3)

  await expect(page.getByRole('region', { name: 'Selection' })).toBeHidden()
  await page.getByLabel('Select all').click()
  await button(page, 'Select every match').click()
  const download = page.waitForEvent('download')
  await choose(page, 'Export as mbox')
  expect(readFileSync(await (await download).path(), 'utf8').match(/^From /gm)).toHaveLength(127)
  await button(page, 'Delete').click()
  await expect(page.getByText('127 messages moved to the bin.')).toBeVisible()
  await page.getByText('Bin', { exact: true }).click()
  await ticks.first().click()
  await button(page, 'Delete for good').click()
  await page.getByRole('dialog').getByRole('button', { name: 'Delete for good' }).click()
  await expect(page.getByText('Deleted for good.')).toBeVisible()
})

test('a dropped .eml and a chosen .msg are scored, and their senders listed', async ({ page }) => {
  await openAs(page, postern, 'bob@example.org')
  await expect(page.getByRole('heading', { name: 'Mail Jail' })).toBeVisible()
  const dataTransfer = await page.evaluateHandle((text) => {
    const transfer = new DataTransfer()
    transfer.items.add(new File([text], 'note.eml'))
    return transfer
  }, letter())
  await page.dispatchEvent('main', 'drop', { dataTransfer })
  await expect(page.getByRole('dialog')).toContainText('points; spam is above 190')
  await button(page, 'Add sender to Friends').click()
  await expect(page.getByText('sender@example.net is in Friends.')).toBeVisible()
  await expectAccessible(page)
  await button(page, 'Close').click()
  const buffer = outlookFile({ subject: 'From Outlook', senderEmail: 'kim@office.example', body: 'Hello.' })
  await page
    .locator('input[type=file]')
    .setInputFiles({ name: 'note.msg', mimeType: 'application/vnd.ms-outlook', buffer })
  await expect(page.getByRole('dialog')).toContainText('From Outlook')
  await button(page, 'Add sender to Spammers').click()
  await expect.poll(() => listOf('spammers', 'bob')).toContain('kim@office.example')
})

test('a restricted user is warned of a dangerous original, and has no lists; another has no jail', async ({
  page,
}) => {
  await postern.send({ to: 'plain@example.org', ...withFile('setup.exe', PROGRAM) })
  await openAs(page, postern, 'plain@example.org', '/?view=all')
  await button(page, 'Notes').click()
  await expect(page.getByRole('region', { name: 'Attachments' })).toContainText('setup.exe')
  await expect(page.getByRole('button', { name: /Friends/ })).toHaveCount(0)
  const originals = () => postern.mailServer.containing(PROGRAM.toString('base64').slice(0, 40))
  await page.getByRole('button', { name: /^Release/ }).click()
  await expect(page.getByRole('dialog')).toContainText('can harm your computer')
  expect(originals()).toEqual([])
  await button(page, 'Release anyway').click()
  await expect.poll(originals).toHaveLength(1)

  await openAs(page, postern, 'blind@example.org')
  await expect(page.getByText('This page is not open to your account')).toBeVisible()
})

test('a master sees everyone’s reports but not their text, and shares a list’s jail', async ({ page }) => {
  await hold(postern, { to: 'list@example.org', subject: 'For the list', body: 'Private words' })
  await openAs(page, postern, 'master@example.org', '/?view=all')
  await page.getByLabel('Whose mail').selectOption('tenant')
  await button(page, 'For the list').click()
  await expect(page.getByText('Only its recipient may read this message')).toBeVisible()
  await page.getByRole('link', { name: 'Shared jails' }).click()
  await button(page, 'Share a jail').click()
  await page.getByLabel('Whose jail').fill('list@example.org')
  await page.getByLabel('Share with').fill('bob@example.org')
  await button(page, 'Share').click()
  await expect(page.getByRole('row', { name: /list@example.org bob@example.org/ })).toBeVisible()

  await openAs(page, postern, 'bob@example.org')
  await page.getByLabel('Whose mail').selectOption('list@example.org')
  await button(page, 'For the list').click()
  await expect(page.getByText('Private words')).toBeVisible()
})
