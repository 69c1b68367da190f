import { expect, test } from '@playwright/test'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { group, LDAP_PASSWORD, person, READER, startSlapd } from '../apps/gateway/test/rig/slapd.js'
import { expectAccessible, openAs, typeLogin } from './browser.js'

let postern
let slapd
test.afterAll(async () => {
  await slapd?.stop()
  await postern.destroy()
})

test('a master connects a directory, and its user logs in with the password that they have there', async ({
  page,
}) => {
  postern = await startPostern()
  slapd = await startSlapd(postern.folder, [person('kai'), group('Staff', ['kai'])])
  const press = (name) => page.getByRole('button', { name, exact: true }).click()
  await openAs(page, postern, 'master@example.org', '/organisation/login?tab=directory')
  await page.getByLabel('Kind').selectOption('openldap')
  await press('Aliases, schedule, certificate and filters')
  const typed = {
    Name: 'firm.test',
    Servers: slapd.secureUrl,
    'Bind name': READER.bindDn,
    'Bind password': READER.secret,
    'Mail domains': 'example.org',
    'Certificate authority': slapd.settings.ca,
  }
  for (const [label, text] of Object.entries(typed)) await page.getByLabel(label, { exact: true }).fill(text)
  await press('Save')
  await press('Test the connection')
  await expect(page.getByText('It shows 1 user and 1 group.')).toBeVisible()
  await press('Add another directory')
  await page.getByLabel('Name', { exact: true }).fill('Firm.test')
  await page.getByLabel('Name', { exact: true }).press('Enter')
  await expect(page.getByText('firm.test exists already')).toBeVisible()
  await page.reload()
  await press('Add a group')
  await page.getByLabel('Group 1', { exact: true }).first().click()
  await page.getByRole('option', { name: 'Staff' }).click()
  await Promise.all([
    page.waitForResponse((response) => response.request().method() === 'PUT'),
    press('Save'),
  ])
  await press('Preview a sync')
  await expect(page.getByRole('row', { name: /kai@example.org new/ })).toBeVisible()
  await expectAccessible(page)
  await press('Sync now')
  await expect(page.getByText('1 account in the directory; 1 changed.')).toBeVisible()
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/directory.png`, fullPage: true })

  await page.context().clearCookies()
  await page.goto(postern.url)
  await typeLogin(page, 'kai@example.org', 'wrong')
  await expect(page.getByText('do not match')).toBeVisible()
  await typeLogin(page, 'kai@example.org', '')
  await expect(page.getByRole('heading', { name: 'Log in' })).toBeVisible()
  await typeLogin(page, 'kai@example.org', LDAP_PASSWORD)
  await expect(page.getByRole('heading', { name: 'Mail Jail' })).toBeVisible()
})
