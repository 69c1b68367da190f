import { once } from 'node:events'
import { request } from 'node:http'
import { json } from 'node:stream/consumers'

/** Announces a body of this size, and sends none of it until `finish` is called. */
export async function announce(postern, token, [method, path], bytes, type = 'application/octet-stream') {
  const headers = { authorization: `Bearer ${token}`, 'content-type': type, 'content-length': bytes }
  const call = request(`${postern.url}/api/v1${path}`, { method, headers, agent: false })
  const answer = new Promise((resolve) =>
    call.on('response', async (response) =>
      resolve({ status: response.statusCode, ...(await json(response)) }),
    ),
  )
  call.on('error', () => {}).flushHeaders()
  const [socket] = await once(call, 'socket')
  await once(socket, 'connect')
  return { answer, finish: (body) => call.end(body) && answer, abort: () => call.destroy() }
}
