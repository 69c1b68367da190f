import { EventEmitter, once } from 'node:events'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { connect as secureConnect } from 'node:tls'
import { test } from 'vitest'
import { CONNECTION_LIMITS, createListener } from '../src/http/listener.ts'
import { makeCertificate } from './rig/certificates.js'

/** One limit is made short in each test. The others keep their real size, so they cannot be what ends it. */
const SHORT_MS = 1000
const LARGE = Buffer.alloc(32 * 2 ** 20)
const head = (path, more = '') => `POST ${path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n${more}\r\n`

function handle(request, response) {
  request.resume().on('end', async () => {
    if (request.url === '/slow') await sleep(1.5 * SHORT_MS)
    response.end(request.url === '/large' ? LARGE : 'done')
  })
}

async function listen({ onTestFinished }, limits, certificate) {
  const server = createListener(handle, certificate, { ...CONNECTION_LIMITS, ...limits })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  const dial = () => connect(server.address().port, '127.0.0.1').on('error', () => {})
  /** Sends the pieces with a pause after each, and resolves to all that came back before the close. */
  async function ask(...pieces) {
    const socket = dial()
    let answer = ''
    const closed = new Promise((resolve) => socket.once('close', resolve))
    socket.on('data', (data) => {
      answer = (answer + data).slice(0, 12)
    })
    for (const piece of pieces) {
      if (socket.destroyed) break
      socket.write(piece)
      await sleep(SHORT_MS / 10)
    }
    await closed
    return answer
  }
  return { server, dial, ask }
}

const [OK, LATE] = ['HTTP/1.1 200', 'HTTP/1.1 408']
const trickle = (bytes) => [head('/', `Content-Length: ${bytes}\r\n`), ...'x'.repeat(bytes)]

test.concurrent('headers may take their time, but not for ever', async (context) => {
  const { ask } = await listen(context, { headersMs: SHORT_MS })
  const answers = await Promise.all([ask('POST / HTTP/1.1\r\n', head('/').slice(17)), ask('POST /'), ask()])
  context.expect(answers).toEqual([OK, LATE, LATE])
})

test.concurrent('nor may a TLS handshake', async (context) => {
  const certificate = { current: { pair: await makeCertificate('a') }, events: new EventEmitter() }
  const { ask, dial } = await listen(context, { headersMs: 2 * SHORT_MS }, certificate)
  const socket = dial()
  await sleep(SHORT_MS / 2)
  const secure = secureConnect({ socket, servername: 'a', ca: certificate.current.pair.cert })
  secure.write(head('/'))
  context.expect(await text(secure)).toContain(OK)
  context.expect(await ask()).toBe('')
})

test.concurrent('a request that trickles in has a deadline', async (context) => {
  const { ask } = await listen(context, { headersMs: SHORT_MS, requestMs: SHORT_MS })
  context.expect(await ask(...trickle(2))).toBe(OK)
  context.expect(await ask(...trickle(600))).not.toBe(OK)
})

test.concurrent('a sender that stalls is dropped, but not a slow one, nor one that waits for Postern', async (context) => {
  const { ask } = await listen(context, { stallMs: SHORT_MS })
  const answers = await Promise.all([ask(...trickle(15)), ask(head('/slow')), ask(...trickle(5).slice(0, 3))])
  context.expect(answers).toEqual([OK, OK, ''])
})

test.concurrent('a reader that stalls is dropped', async (context) => {
  const { server, dial } = await listen(context, { stallMs: SHORT_MS })
  const reader = dial()
  reader.write(head('/large'))
  await once(reader.resume(), 'close')
  context.expect(reader.bytesRead).toBeGreaterThan(LARGE.length)

  const idler = dial()
  idler.write(head('/large'))
  const [accepted] = await once(server, 'connection')
  await once(accepted, 'close')
  await new Promise((resolve) => idler.resume().once('close', resolve))
  context.expect(idler.bytesRead).toBeLessThan(LARGE.length)
})

test.concurrent('headers and connections have a ceiling', async (context) => {
  const { server, dial, ask } = await listen(context, { connections: 3 })
  const padded = (bytes) => ask(head('/', `X-Padding: ${'x'.repeat(bytes)}\r\n`))
  context.expect([await padded(16_000), await padded(16_400)]).toEqual([OK, 'HTTP/1.1 431'])
  const occupy = () => dial() && once(server, 'connection')
  await occupy()
  await occupy()
  context.expect(await ask(head('/'))).toBe(OK)
  await occupy()
  context.expect(await ask(head('/'))).toBe('')
})
