import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { startPostern } from '../../apps/gateway/test/rig/postern.js'
import { GTUBE } from '../../apps/gateway/test/rig/smtp-client.js'
import { startPostfix } from './postfix.js'

let postfix
let postern

beforeAll(async () => {
  postfix = await startPostfix()
  postern = await startPostern({ env: { POSTERN_RELAY: `127.0.0.1:${postfix.port}` } })
})
afterAll(async () => {
  await postern?.destroy()
  postfix?.stop()
})

function swaks(...args) {
  const envelope = ['--from', 'sender@example.net', '--to', 'ann@example.org', '--ehlo', 'mail.example.net']
  return promisify(execFile)('swaks', ['--server', `127.0.0.1:${postern.smtpPort}`, ...envelope, ...args])
}

test.each([
  ['ESMTP', []],
  ['ESMTPS', ['--tls', '--pipeline']],
])('mail from swaks over %s reaches Postfix', async (protocol, flags) => {
  await swaks(...flags)
  await expect.poll(postfix.mailbox).toContainEqual(expect.stringContaining(`(Postern) with ${protocol} id`))
})

test('spam from swaks reaches Postfix only once released', async () => {
  await swaks('--body', GTUBE)
  const [{ id }] = await postern.jail('ann@example.org')
  expect(postfix.mailbox().join()).not.toContain(GTUBE)
  await postern.run('jail', 'release', id)
  await expect.poll(postfix.mailbox).toContainEqual(expect.stringContaining(GTUBE))
})
