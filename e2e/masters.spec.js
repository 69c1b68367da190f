import { expect, test } from '@playwright/test'
import { logIn } from '../apps/gateway/test/rig/api.js'
import { startDnsServer } from '../apps/gateway/test/rig/dns-server.js'
import { ACCOUNTS, startPostern } from '../apps/gateway/test/rig/postern.js'
import { GTUBE } from '../apps/gateway/test/rig/smtp-client.js'
import { expectAccessible, openAs } from './browser.js'

const OPERATOR = 'master@example.org'
const MASTER = 'deputy@example.org'
const MARKUP = '<img src=x onerror="document.title=1">'
const PIXEL = Buffer.from('R0lGODlhAQABAAAAACwAAAAAAQABAAACAkwBADs=', 'base64')

let dns
let postern
test.beforeAll(async () => {
  dns = await startDnsServer({
    'example.net': { A: ['127.0.0.1'], TXT: ['v=spf1 ip4:127.0.0.0/8 -all'] },
    'mail.example.net': { A: ['127.0.0.1'] },
    '1.0.0.127.in-addr.arpa': { PTR: ['mail.example.net'] },
    '1.0.0.127.closed.example': { A: ['127.0.0.2'] },
  })
  postern = await startPostern({ accounts: `${ACCOUNTS}deputy=1\n`, env: { POSTERN_DNS: dns.address } })
})
test.afterAll(async () => {
  await postern.destroy()
  dns.close()
})

const press = (within, name) => within.getByRole('button', { name, exact: true }).click()
const rowOf = (page, text) => page.getByRole('row').filter({ hasText: text })
const goTo = (page, name) => page.getByRole('navigation').getByRole('link', { name, exact: true }).click()

async function choose(page, row, item) {
  await row.getByRole('button', { name: /^More for/ }).click()
  await page.getByRole('menuitem', { name: item }).click()
}

async function fill(page, fields) {
  for (const [label, text] of Object.entries(fields))
    await page
      .getByRole('dialog')
      .getByLabel(new RegExp(`^${label}`))
      .first()
      .fill(text)
}

async function submit(page, name) {
  await press(page.getByRole('dialog'), name)
  await expect(page.getByRole('dialog')).toHaveCount(0)
}

test('a master looks after accounts, domains and routes', async ({ page }) => {
  await openAs(page, postern, MASTER, '/accounts')
  await press(page, 'Add account')
  await fill(page, { Address: 'kim@example.org', Aliases: 'ann@example.org' })
  await press(page.getByRole('dialog'), 'Add')
  await expect(page.getByRole('dialog')).toContainText('ann@example.org is already an account')
  await expectAccessible(page)
  await fill(page, { Aliases: 'sales@example.org' })
  await submit(page, 'Add')
  await expect(rowOf(page, OPERATOR).getByRole('button', { name: /^Edit/ })).toHaveCount(0)
  await page.getByRole('checkbox', { name: 'kim@example.org' }).check()
  await press(page, 'Change type…')
  await page.getByRole('dialog').getByLabel('Type').selectOption('No login')
  await submit(page, 'Change type')
  await page.getByRole('searchbox').fill('sales')
  await expect(page.getByRole('row')).toContainText(['Address', /kim@example.org.*No login/])

  await goTo(page, 'Domains and routes')
  await press(page, 'Add domain')
  await fill(page, { Domain: 'second.example' })
  await press(page.getByRole('dialog'), 'Add')
  await press(page, 'Check now')
  await expect(page.getByRole('dialog')).toContainText('no TXT record yet')
  await expectAccessible(page)
  dns.zone['_postern.second.example'] = { TXT: [await page.getByText(/^postern-domain=/).textContent()] }
  await submit(page, 'Check now')
  await expect(rowOf(page, 'second.example')).toContainText('Takes mail')

  await press(page, 'Add route')
  await fill(page, { For: 'default', 'Mail servers': `127.0.0.1:${postern.mailServer.port}` })
  await submit(page, 'Add')
  await press(page, 'Test')
  await expect(rowOf(page, 'Every other domain')).toContainText('Works')

  await goTo(page, 'Audit log')
  await expect(rowOf(page, 'Add an account')).toContainText(
    `${MASTER}Add an accountkim@example.org (User, sales@example.org)`,
  )
})

test('a master retries failed mail, follows its steps, and reads the dashboard', async ({ page }) => {
  postern.mailServer.refusals['bob@example.org'] = `550 ${MARKUP}`
  await postern.send({ to: ['bob@example.org', 'nobody@example.org'], subject: `Failing ${MARKUP}` })
  await postern.send({ subject: 'Wanted', body: GTUBE })
  const ann = await logIn(postern, 'ann@example.org')
  await ann.ok('POST', `/messages/${(await ann.ok('GET', '/messages')).items[0].id}/release`)

  await openAs(page, postern, MASTER, '/queue')
  await expect(rowOf(page, 'Failing')).toContainText(/Failed.*550 <img/)
  delete postern.mailServer.refusals['bob@example.org']
  await press(rowOf(page, 'Failing'), 'Retry')
  await expect(page.getByText('Everything is delivered')).toBeVisible()

  await goTo(page, 'Tracking')
  await expect(page.getByRole('button', { name: /nobody@example.org.*Refused/ })).toBeVisible()
  await page.getByRole('searchbox').fill('failing')
  await expect(page.getByRole('list', { name: 'Steps' }).getByRole('listitem')).toContainText([
    'Received',
    'Judged good',
    'Queued',
    `550 ${MARKUP}`,
    /Accepted by .*250/,
  ])
  await expect(page.locator('main img')).toHaveCount(0)
  await expectAccessible(page)

  await goTo(page, 'Dashboard')
  await expect(page.getByRole('group', { name: 'Received' })).toHaveText('Received2')
  await expect(
    page.getByRole('region', { name: 'Volume' }).locator('.recharts-bar-rectangle path'),
  ).toHaveCount(3)
  await expect(rowOf(page, 'gtube')).toContainText('1 of 1 held')
  await page.getByRole('link', { name: 'sender@example.net' }).click()
  await expect(page.getByRole('searchbox')).toHaveValue('sender@example.net')
})

test('a master sees to DNS lists, traps, reputation and the greylist', async ({ page }) => {
  await openAs(page, postern, MASTER, '/senders')
  await press(page, 'Add list')
  await fill(page, { Zone: 'closed.example' })
  await submit(page, 'Add')
  await expect(rowOf(page, 'closed.example')).toContainText('Suspended')
  await press(page, 'Remove…')
  await submit(page, 'Remove')

  await page.getByRole('tab', { name: 'Traps' }).click()
  await page.getByLabel('One address a line').fill('bait@example.org')
  await press(page, 'Save')
  await expect(page.getByText('Saved.')).toBeVisible()
  await postern.send({ to: 'bait@example.org', client: '127.0.0.7' })
  await page.getByRole('tab', { name: 'Reputation' }).click()
  await expect(rowOf(page, '127.0.0.7')).toContainText('100%')

  await page.getByRole('tab', { name: 'Greylist' }).click()
  await page.getByRole('switch').check()
  await press(page, 'Save')
  await expect.poll(async () => (await postern.send({})).reply).toMatch(/^451/)
  await page.reload()
  await expectAccessible(page)
  await page.getByRole('button', { name: /^Forget example.net/ }).click()
  await expect(page.getByText('Nobody has been deferred.')).toBeVisible()
  await postern.run('settings', 'reset', 'greylist.enabled')
})

test('an operator orders the access list, which a master cannot open', async ({ page }) => {
  await openAs(page, postern, OPERATOR, '/access')
  for (const [range, action] of Object.entries({ '127.0.0.16/28': 'Reject', '127.0.0.17': 'Relay' })) {
    await press(page, 'Add rule')
    await fill(page, { 'Address or range': range })
    await page.getByRole('dialog').getByLabel('Action').selectOption(action)
    await submit(page, 'Add')
    await expect(rowOf(page, range)).toBeVisible()
  }
  await expect(rowOf(page, '127.0.0.17')).toContainText('Never applies')
  await choose(page, rowOf(page, '127.0.0.17'), 'Move up')
  await page.getByLabel('Try an IP address').fill('127.0.0.17')
  await expect(page.getByText('Relay, by the rule for 127.0.0.17/32')).toBeVisible()

  await openAs(page, postern, MASTER, '/domains')
  await expect(page.getByRole('region', { name: 'Relay ranges' })).toContainText('127.0.0.17/32')
  await expect(page.getByRole('link', { name: /access list/i })).toHaveCount(0)
})

test('an operator adds, suspends, exports and deletes an organisation, whose master brands it', async ({
  page,
}) => {
  await openAs(page, postern, OPERATOR, '/organisations')
  await press(page, 'Add organisation')
  await fill(page, { 'Short name': 'acme', 'First master': 'boss@acme.example', Accounts: '5' })
  await expectAccessible(page)
  await press(page.getByRole('dialog'), 'Add')
  await expect(page.getByText(/\/password#/)).toBeVisible()
  await submit(page, 'Done')
  await (await logIn(postern, 'boss@acme.example')).ok('POST', '/domains', { name: 'wanted.example' })

  await openAs(page, postern, 'boss@acme.example', '/profile')
  await expect(page.getByRole('region', { name: 'Usage', exact: true })).toContainText('1 of 5')
  await page.getByRole('textbox', { name: 'Name' }).fill('Acme & Co')
  await press(page, 'Save')
  await page
    .locator('input[type=file]')
    .setInputFiles({ name: 'logo.gif', mimeType: 'image/gif', buffer: PIXEL })
  await expect(page.getByRole('banner')).toContainText('Acme & Co')
  await expect(page.getByRole('banner').locator('img')).toHaveAttribute('src', /^data:image\/gif/)

  await openAs(page, postern, OPERATOR, '/organisations')
  await press(page, 'Approve')
  const row = rowOf(page, 'Acme & Co')
  await expect(row).toContainText('wanted.example')
  await choose(page, row, 'Suspend…')
  await submit(page, 'Suspend')
  await expect(row).toContainText('Suspended')
  const [download] = await Promise.all([page.waitForEvent('download'), choose(page, row, 'Export')])
  expect([download.suggestedFilename(), await download.failure()]).toEqual(['acme.jsonl.gz', null])
  await choose(page, row, 'Delete…')
  await fill(page, { Type: 'acme' })
  await submit(page, 'Delete for good')
  await expect(row).toHaveCount(0)
})
