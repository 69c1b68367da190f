import { expect, test } from '@playwright/test'
import { ACCOUNTS, startPostern } from '../apps/gateway/test/rig/postern.js'
import { GTUBE } from '../apps/gateway/test/rig/smtp-client.js'
import { expectAccessible, openAs } from './browser.js'

let postern
test.beforeAll(async () => {
  postern = await startPostern({ accounts: `${ACCOUNTS}plain=3\nblind=5\n` })
  const to = ['master@example.org', 'ann@example.org', 'plain@example.org', 'nobody@example.org']
  await postern.send({ to })
  await postern.send({
    to,
    subject: 'A held message with a subject that is far too long for a phone',
    body: GTUBE,
  })
})
test.afterAll(() => postern.destroy())

const LOOKS = [
  { name: 'wide', size: { width: 1280, height: 800 }, colorScheme: 'light' },
  { name: 'narrow', size: { width: 375, height: 750 }, colorScheme: 'dark' },
]

async function menuOf(page, user) {
  await openAs(page, postern, `${user}@example.org`)
  const links = page.locator('nav[aria-label=Pages] a')
  await expect(links.first()).toBeAttached()
  return links.evaluateAll((all) => all.map((link) => link.getAttribute('href')))
}

for (const { name, size, colorScheme } of LOOKS) {
  test(`every page of the menu loads and is accessible: ${name}, ${colorScheme}`, async ({ page }) => {
    test.slow()
    const faults = []
    page.on('pageerror', (error) => faults.push(error.message))
    page.on(
      'response',
      (response) => response.status() >= 400 && faults.push(`${response.status()} ${response.url()}`),
    )
    await page.setViewportSize(size)
    await page.emulateMedia({ colorScheme })
    const paths = await menuOf(page, 'master')
    expect(paths.length).toBeGreaterThan(10)
    for (const path of paths) {
      await page.locator(`nav a[href="${path}"]`).dispatchEvent('click')
      await expect(page).toHaveURL(postern.url + path)
      await expect(page.getByRole('heading', { level: 1 })).toBeVisible()
      await expectAccessible(page)
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}${path.replaceAll('/', '-')}.png` })
    }
    // The generated pages share their parts, which settings.spec.js checks. A run for screenshots visits them all.
    const { sections } = await (await page.request.get(`${postern.url}/api/v1/layers/installation`)).json()
    for (const { id } of process.env.SCREENSHOTS ? sections : []) {
      await page.evaluate((path) => history.pushState({}, '', path), `/installation/settings/${id}`)
      await expect(page.getByRole('heading', { level: 1 })).toHaveText(
        sections.find((each) => each.id === id).title,
      )
      await expectAccessible(page)
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/section-${name}-${id}.png` })
    }
    expect(faults).toEqual([])
  })
}

test('the menu shows each account type only its own pages, and a typed address gets no further', async ({
  page,
}) => {
  expect(await menuOf(page, 'ann')).toEqual(['/', '/sharing', '/settings', '/what-if', '/account'])
  expect(await menuOf(page, 'plain')).toEqual(['/', '/sharing', '/account'])
  expect(await menuOf(page, 'blind')).toEqual(['/account'])
  await page.goto(`${postern.url}/tracking`)
  await expect(page.getByText('This page is not open to your account')).toBeVisible()
  await expectAccessible(page)
})
