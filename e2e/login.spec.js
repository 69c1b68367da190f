import { expect, test } from '@playwright/test'
import { apiClient } from '../apps/gateway/test/rig/api.js'
import { RADIUS_PASSWORD, RADIUS_SECRET, startFreeRadius } from '../apps/gateway/test/rig/freeradius.js'
import { takeLetter } from '../apps/gateway/test/rig/letters.js'
import { codeFor, statusOf } from '../apps/gateway/test/rig/login.js'
import { CLIENT, startProvider } from '../apps/gateway/test/rig/oidc-provider.js'
import { ACCOUNTS, PASSWORD, startPostern } from '../apps/gateway/test/rig/postern.js'
import { expectAccessible, openAs, typeLogin } from './browser.js'

let postern
const peers = []
const at = (name) => `${name}@example.org`
const click = (scope, name, role = 'button') => scope.getByRole(role, { name, exact: true }).click()
const fill = (scope, label, text) => scope.getByLabel(label, { exact: true }).fill(text)
const accountButton = (page, name) => page.getByRole('button', { name: `Account: ${at(name)}` })

async function logOut(page, name) {
  await accountButton(page, name).click()
  await click(page, 'Log out', 'menuitem')
}

async function typeNewPassword(scope, password) {
  await fill(scope, 'New password', password)
  await fill(scope, 'The same again', password)
}

test.beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}cy=3\ndi=2\nboss=1\nray=2:R\nchallenged=2:R` })
})
test.afterAll(async () => {
  await Promise.all(peers.map((peer) => peer.stop()))
  await postern.destroy()
})

test('a restricted user is remembered, changes their password, makes a token and signs out everywhere', async ({
  page,
  context,
}) => {
  await page.setViewportSize({ width: 375, height: 740 })
  await postern.givePassword(at('cy'))
  await page.goto(`${postern.url}/account`)
  await page.getByLabel('Remember me').check()
  await typeLogin(page, at('cy'))
  await click(page, 'Change password')
  const dialog = page.getByRole('dialog')
  await fill(dialog, 'Current password', 'not it')
  await typeNewPassword(dialog, 'a new password')
  await click(dialog, 'Change password')
  await expect(dialog).toContainText('not your current password')
  await expectAccessible(page)
  await fill(dialog, 'Current password', PASSWORD)
  await click(dialog, 'Change password')
  await expect(dialog).toHaveCount(0)
  expect((await context.cookies())[0].expires).toBeGreaterThan(Date.now() / 1000 + 29 * 86_400)

  await click(page, 'New token')
  await expect(dialog.getByRole('radio')).toHaveCount(1)
  await fill(dialog, 'Name', 'Nightly report')
  await expectAccessible(page)
  await click(dialog, 'Create token')
  const script = apiClient(postern, {
    authorization: `Bearer ${await page.getByText(/^postern_/).textContent()}`,
  })
  await click(page, 'Done')
  expect(await statusOf(script)).toBe(200)
  await click(page, 'Revoke Nightly report')
  await click(page, 'Revoke token')
  await expect(page.getByText('You have no tokens')).toBeVisible()
  expect(await statusOf(script)).toBe(401)

  await click(page, 'Sign out everywhere')
  await click(page, 'Sign out')
  await typeLogin(page, at('cy'), 'a new password')
  await expect(page.getByRole('table', { name: 'Logins' }).locator('tbody tr')).toHaveCount(1)
})

test('a log-out that does not reach the server says so', async ({ page }) => {
  await openAs(page, postern, at('master'))
  await page.route('**/session', (route) =>
    route.request().method() === 'DELETE' ? route.abort() : route.continue(),
  )
  await logOut(page, 'master')
  await expect(page.getByText('You are still logged in')).toBeVisible()
  await expect(accountButton(page, 'master')).toBeVisible()
})

test('a master invites a user, who chooses a password and later resets it', async ({ page }) => {
  await openAs(page, postern, at('master'), '/organisation/login?tab=welcome')
  await fill(page, 'Subject', 'Hello {email}')
  await expect(page.getByRole('region', { name: 'Preview' })).toContainText('Hello someone@example.org')
  await click(page, 'Save')
  await expectAccessible(page)
  await click(page, 'Send it…')
  await page.getByPlaceholder('Search by address').fill('di@')
  await click(page, at('di'), 'option')
  await page.getByRole('heading', { name: 'Send the welcome message' }).click()
  await expectAccessible(page)
  await click(page, 'Send')
  const { subject, link } = await takeLetter(postern, at('di'))
  expect(subject).toBe(`Hello ${at('di')}`)

  await page.goto(link)
  await typeNewPassword(page, 'my first password')
  await expectAccessible(page)
  await click(page, 'Set password')
  await logOut(page, 'di')
  await page.goto(link)
  await click(page, 'Mail me a new link', 'link')
  await fill(page, 'Email address', at('di'))
  await click(page, 'Send the link')
  await expect(page.getByText('Check your mail')).toBeVisible()
  await page.goto((await takeLetter(postern, at('di'))).link)
  await typeNewPassword(page, 'my second password')
  await click(page, 'Set password')
  await expect(accountButton(page, 'di')).toBeVisible()
})

test('a master allows switching, acts as a user, and switches back', async ({ page }) => {
  await openAs(page, postern, at('master'), '/organisation/login')
  await page.getByLabel('Masters may switch').check()
  await click(page, 'Save')
  await expect(page.getByText('Saved', { exact: true })).toBeVisible()
  await page.goto(`${postern.url}/accounts`)
  await click(page, `More for ${at('bob')}`)
  await click(page, 'Switch to its view', 'menuitem')
  await expect(page.getByText('You are acting as')).toContainText(at('bob'))
  await click(page, 'My account', 'link')
  await expect(page.getByText('This page is theirs alone')).toBeVisible()
  await expectAccessible(page)
  await click(page, 'Switch back')
  await expect(accountButton(page, 'master')).toBeVisible()
})

test('a master sets up RADIUS, and a user logs in by it', async ({ page }) => {
  const radius = await startFreeRadius(postern.folder)
  peers.push(radius)
  await openAs(page, postern, at('master'), '/organisation/login?tab=radius')
  await fill(page, 'Server', `127.0.0.1:${radius.port}`)
  await fill(page, 'Shared secret', RADIUS_SECRET)
  await click(page, 'Save')
  await fill(page, 'Address', at('ray'))
  await fill(page, 'Its password', RADIUS_PASSWORD)
  await click(page, 'Test')
  await expect(page.getByText(`accepted ${at('ray')}`)).toBeVisible()
  await expect(page.getByLabel('Shared secret', { exact: true })).toHaveValue('')
  await expectAccessible(page)

  await logOut(page, 'master')
  for (const [name, password] of [
    ['ray', 'wrong'],
    ['challenged', RADIUS_PASSWORD],
  ]) {
    await page.goto(postern.url)
    await typeLogin(page, at(name), password)
    await expect(page.getByText('do not match')).toBeVisible()
  }
  await typeLogin(page, at('ray'), RADIUS_PASSWORD)
  await expect(accountButton(page, 'ray')).toBeVisible()
})

test('a master sets up single sign-on, and a newcomer gets an account by their group', async ({ page }) => {
  await openAs(page, postern, at('master'), '/organisation/login?tab=oidc')
  const provider = await startProvider({
    redirectUris: [await page.getByLabel('Redirect URI').inputValue()],
    people: { flo: { email: at('flo'), email_verified: true, groups: ['staff'] } },
  })
  peers.push(provider)
  await fill(page, 'Issuer', provider.issuer)
  await fill(page, 'Client ID', CLIENT.clientId)
  await fill(page, 'Client secret', CLIENT.secret)
  await fill(page, 'Scopes', 'openid email groups')
  await click(page, 'Add a group')
  await page.getByRole('combobox', { name: 'Group 1', exact: true }).fill('staff')
  await click(page, 'Check and save')
  await expect(page.getByText('One is stored')).toBeVisible()
  await expectAccessible(page)

  await logOut(page, 'master')
  await page.goto(`${postern.url}/account`)
  await expect(page.getByRole('button', { name: 'Use single sign-on' })).toBeVisible()
  await expectAccessible(page)
  await click(page, 'Use single sign-on')
  await fill(page, 'Name', 'flo')
  await click(page, 'Continue')
  await expect(page.getByRole('table', { name: 'Logins' })).toContainText('Single sign-on')
  await expect(accountButton(page, 'flo')).toBeVisible()
})

test('where two-step login is required, it is set up first and asked for from then on', async ({ page }) => {
  await postern.set('login.requireTwoStep', 'masters')
  await openAs(page, postern, at('boss'), '/account')
  const secret = await page.locator('code').textContent()
  await expectAccessible(page)
  await fill(page, 'Code', codeFor(secret))
  await click(page, 'Turn on')
  const [recoveryCode] = (await page.locator('pre').textContent()).split('\n')
  await click(page, 'Done')
  await logOut(page, 'boss')
  await typeLogin(page, at('boss'))
  await fill(page, 'Code', 'not a code')
  await click(page, 'Log in')
  await expect(page.getByText('That code is wrong')).toBeVisible()
  await expectAccessible(page)
  await fill(page, 'Code', recoveryCode)
  await click(page, 'Log in')
  await expect(page.getByText('Recovery codes left: 9')).toBeVisible()
})
