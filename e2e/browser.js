import { expect } from '@playwright/test'
import axe from 'axe-core'
import { PASSWORD } from '../apps/gateway/test/rig/postern.js'

export async function typeLogin(page, email, password = PASSWORD) {
  await page.getByLabel('Email address').fill(email)
  await page.getByLabel('Password', { exact: true }).fill(password)
  await page.getByRole('button', { name: 'Log in', exact: true }).click()
}

/** Opens a page as this account, without the form. */
export async function openAs(page, postern, email, path = '/') {
  await postern.givePassword(email)
  const answer = await page.request.post(`${postern.url}/api/v1/session`, {
    data: { email, password: PASSWORD },
  })
  expect(answer.status()).toBe(200)
  await page.goto(postern.url + path)
}

/** No serious or critical fault by axe, and nothing wider than the window. */
export async function expectAccessible(page) {
  await expect(page.getByRole('status', { name: 'Loading' })).toHaveCount(0)
  await page.waitForFunction(() => document.getAnimations().every((each) => each.playState !== 'running'))
  // Loading axe takes nearly as long as running it, so a document gets it only once.
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source)
  const violations = await page.evaluate(
    async () => (await window.axe.run({ iframes: false, resultTypes: ['violations'] })).violations,
  )
  const faults = violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html.slice(0, 160)} ${node.failureSummary}`),
    )
  expect(faults, page.url()).toEqual([])
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth)
  expect(overflow, `${page.url()} scrolls sideways`).toBeLessThanOrEqual(0)
}
