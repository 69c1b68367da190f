import { request } from 'node:https'
import { text } from 'node:stream/consumers'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { makeCertificate } from './rig/certificates.js'
import { logged } from './rig/log.js'
import { startMailServer } from './rig/mail-server.js'
import { ACCOUNTS, PASSWORD, Postern } from './rig/postern.js'
import { dial } from './rig/smtp-client.js'
import { copyEmptyDatabase } from './rig/template.js'

const WAIT = { timeout: 30_000, interval: 100 }
const PROXY = '127.0.0.2'

let postern

function install({ cert, key }) {
  return [postern.file('cert.pem', cert), postern.file('key.pem', key)]
}

function call(path, { body, from, headers } = {}) {
  const options = {
    method: body ? 'POST' : 'GET',
    headers: { 'content-type': 'application/json', ...headers },
    localAddress: from,
    rejectUnauthorized: false,
    agent: false,
  }
  return new Promise((resolve, reject) => {
    request(postern.url + path, options, async (answer) => {
      const name = answer.socket.getPeerCertificate().subject.CN
      resolve({ name, status: answer.statusCode, headers: answer.headers, text: await text(answer) })
    })
      .on('error', reject)
      .end(JSON.stringify(body))
  })
}

async function namesInUse() {
  const session = await dial(postern.smtpPort)
  await session.ask('EHLO mail.example.net')
  await session.startTls()
  const smtp = session.socket.getPeerCertificate().subject.CN
  session.close()
  return [smtp, (await call('/healthz')).name]
}

const logInAs = (password, from, forwarded) =>
  call('/api/v1/session', {
    body: { email: 'ann@example.org', password },
    from,
    headers: { 'x-forwarded-for': forwarded },
  })

beforeAll(async () => {
  postern = new Postern()
  postern.mailServer = await startMailServer()
  const [cert, key] = install(await makeCertificate('first.test'))
  Object.assign(postern.env, {
    POSTERN_RELAY: `127.0.0.1:${postern.mailServer.port}`,
    POSTERN_TLS_CERT: cert,
    POSTERN_TLS_KEY: key,
    POSTERN_HTTPS_CERT: cert,
    POSTERN_HTTPS_KEY: key,
  })
  await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
  await postern.start()
  await postern.import('accounts', ACCOUNTS)
  await postern.givePassword('ann@example.org')
  await postern.set('network.webProxies', [PROXY], '--installation')
})
afterAll(() => postern.destroy())

test('the web client speaks HTTPS, and its cookie is secure', async () => {
  expect(postern.url).toMatch(/^https:/)
  expect(await namesInUse()).toEqual(['first.test', 'first.test'])
  expect((await logInAs(PASSWORD, '127.0.0.1', '')).headers['set-cookie'][0]).toMatch(/; Secure/)
})

test('only a named proxy is believed about the client', async () => {
  const clientSeen = async (from, forwarded) => {
    await postern.sql('DELETE FROM sessions')
    await logInAs(PASSWORD, from, forwarded)
    return (await postern.sql('SELECT client FROM sessions'))[0].client
  }
  await vi.waitFor(async () => expect(await clientSeen(PROXY, '192.0.2.1')).toBe('192.0.2.1'), WAIT)
  expect(await clientSeen('127.0.0.3', '192.0.2.1')).toBe('127.0.0.3')
  expect(await clientSeen(PROXY, '198.51.100.9, 192.0.2.1:4711')).toBe('192.0.2.1')
  expect(await clientSeen(PROXY, '[2001:db8::1]:4711')).toBe('2001:db8::1')
})

test('wrong passwords through a proxy slow that client, and not its neighbours', async () => {
  for (let guess = 0; guess < 11; guess++) await logInAs('wrong', PROXY, `10.0.0.${guess}, 192.0.2.66`)
  expect((await logInAs(PASSWORD, PROXY, '192.0.2.66')).status).toBe(429)
  expect((await logInAs(PASSWORD, PROXY, '192.0.2.67')).status).toBe(200)
})

test('a broken renewal keeps the old certificate and says so; a good one takes over', async () => {
  const [second, stranger] = [await makeCertificate('second.test', 5), await makeCertificate('stranger.test')]
  install({ cert: second.cert, key: stranger.key })
  expect((await postern.mailServer.next('A certificate needs attention')).to).toEqual(['master@example.org'])
  expect(logged(postern, 'the new certificate is broken; the old one stays')[0].fault).toContain('key is not')
  expect(await namesInUse()).toEqual(['first.test', 'first.test'])
  const refused = await postern.attempt(['doctor'])
  expect([refused.code, refused.stdout]).toEqual([1, expect.stringMatching(/FAIL +HTTPS: Cannot use/)])

  install(second)
  await vi.waitFor(async () => expect(await namesInUse()).toEqual(['second.test', 'second.test']), WAIT)
  await vi.waitFor(async () => {
    expect(await postern.json('alerts')).toMatchObject([
      { detail: expect.stringMatching(/^The certificate .* expires on/) },
    ])
  }, WAIT)
  await postern.settle()
  // One for the broken renewal and one for the near expiry, although two listeners use each.
  expect(postern.mailServer.containing('A certificate needs attention')).toHaveLength(2)
})
