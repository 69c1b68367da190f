import { once } from 'node:events'
import { createServer } from 'node:net'
import { expect, test } from '@playwright/test'
import { filePart, multipart } from '../apps/gateway/test/rig/mime.js'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { GTUBE } from '../apps/gateway/test/rig/smtp-client.js'
import { openAs } from './browser.js'

const HEADERS = [
  'Cc',
  'Reply-To',
  'Sender',
  'Date',
  'Message-ID',
  'List-Id',
  'List-Unsubscribe',
  'Received',
  'X-Mailer',
]

function hostileMail(outside) {
  const markup = `'><img src=${outside}/i onerror=console.error('ran')><script>console.error('ran')</script>`
  const encoded = `=?utf-8?B?${Buffer.from(markup).toString('base64')}?=`
  const html = `<html><head><base href="${outside}/"><meta http-equiv="refresh" content="0;url=${outside}/r">
<link rel="stylesheet" href="${outside}/s"><link rel="preconnect" href="${outside}"><style>@import "${outside}/c";</style></head>
<body background="${outside}/b" onload="console.error('ran')">Visible words ${markup}
<div style="background:url(${outside}/u);cursor:u\\72l(${outside}/e),auto;content:image-set('${outside}/m' 1x)">styled</div>
<a href="javascript:console.error('ran')" ping="${outside}/p">first link</a> <a href="${outside}/&quot;><img src=x>" target="_top">second link</a>
<iframe src="${outside}/f"></iframe><object data="${outside}/o"></object><video poster="${outside}/v" src="${outside}/w"></video>
<img srcset="${outside}/t 1x" alt="&lt;img src=${outside}/a&gt;"><form action="${outside}/g"><input type="image" src="${outside}/n" autofocus onfocus="console.error('ran')"></form>
<svg onload="console.error('ran')"><image href="${outside}/h"/></svg><math><mtext><table><mglyph><style><img src=${outside}/x></body></html>`
  const parts = [
    `Content-Type: text/plain\r\n\r\n${markup} ${GTUBE}`,
    `Content-Type: text/html\r\n\r\n${html.replaceAll('\n', '\r\n')}`,
    filePart(`filename*=utf-8''${encodeURIComponent(`${markup}.exe`)}`, markup, 'image/svg+xml'),
  ]
  const headers = {
    ...Object.fromEntries(HEADERS.map((name) => [name, markup])),
    From: `${encoded} <"${markup}"@example.net>`,
    To: `${encoded} <master@example.org>`,
  }
  return {
    helo: '<img/src=x>',
    to: 'master@example.org',
    raw: multipart(parts, { subject: `Hostile ${markup}`, headers }),
  }
}

test('markup in every header, file name and part runs nothing and fetches nothing', async ({ browser }) => {
  let connections = 0
  const outside = createServer((socket) => {
    connections++
    socket.destroy()
  }).listen(0, '127.0.0.1')
  await once(outside, 'listening')
  const postern = await startPostern()
  try {
    expect((await postern.send(hostileMail(`http://127.0.0.1:${outside.address().port}`))).reply).toMatch(
      /^250/,
    )
    // Without the content policy, so that the first wall is seen to hold by itself.
    const page = await (await browser.newContext({ bypassCSP: true })).newPage()
    const incidents = []
    page.on(
      'console',
      (message) => /^ran$|Blocked script/.test(message.text()) && incidents.push(message.text()),
    )
    page.on(
      'request',
      (request) =>
        (/\/(api|assets)\/|logo|\/(tracking|dashboard)?(\?|$)/.test(request.url().replace(postern.url, '')) &&
          request.url().startsWith(postern.url)) ||
        incidents.push(request.url()),
    )
    const expectText = async (locator) => {
      await expect(locator).toContainText('<script>console.error')
      await expect(page.locator('main :is(img, script, object, video)')).toHaveCount(0)
    }

    await openAs(page, postern, 'master@example.org', '/?view=all')
    await expectText(page.locator('td[data-column=from]'))
    await page.getByRole('button', { name: /^Hostile/ }).click()
    await expectText(page.getByRole('heading', { name: /^Hostile/ }))
    await expectText(page.getByRole('region', { name: 'Attachments' }))
    await expect(page.getByRole('complementary', { name: 'Report' })).toContainText('<img')
    for (const name of ['Source', 'Decoded']) {
      await page.getByRole('tab', { name }).click()
      await expectText(page.getByRole('tabpanel', { name }))
    }
    await page.getByRole('tab', { name: 'HTML' }).click()
    const preview = page.frameLocator('iframe')
    for (const text of ['first link', 'second link']) await preview.getByText(text).click()
    await expect(preview.locator('body')).toContainText('Visible words')
    await expect(preview.locator('body :is(img, script, iframe, form, svg, [href])')).toHaveCount(0)
    await page.goto(`${postern.url}/tracking`)
    await expectText(page.getByRole('main'))
    await page.getByRole('link', { name: 'Dashboard' }).click()
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Dashboard')
    await expectText(page.getByRole('main'))
    await page.waitForLoadState('networkidle')
    expect(incidents).toEqual([])
    expect(connections).toBe(0)
  } finally {
    outside.close()
    await postern.destroy()
  }
})
