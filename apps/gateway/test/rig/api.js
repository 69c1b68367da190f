import { gunzipSync } from 'node:zlib'
import { PASSWORD } from './postern.js'

/** `call('GET', '/messages')` resolves to `{ status, headers, body }`; `call.ok(…)` to the body, or throws. */
export function apiClient(postern, headers = {}) {
  async function call(method, path, body) {
    const isFile = Buffer.isBuffer(body)
    const type = body !== undefined && {
      'content-type': isFile ? 'application/octet-stream' : 'application/json',
    }
    const response = await fetch(`${postern.url}/api/v1${path}`, {
      method,
      redirect: 'manual',
      headers: { origin: postern.url, ...type, ...headers },
      body: isFile ? body : JSON.stringify(body),
    })
    const answerType = response.headers.get('content-type') ?? ''
    const text = answerType.includes('gzip')
      ? gunzipSync(await response.arrayBuffer()).toString()
      : await response.text()
    const isJson = text && answerType.includes('json')
    return { status: response.status, headers: response.headers, body: isJson ? JSON.parse(text) : text }
  }
  call.ok = async (method, path, body) => {
    const answer = await call(method, path, body)
    if (answer.status >= 400) throw new Error(`${method} ${path}: ${answer.status} ${answer.body?.error}`)
    return answer.body
  }
  return call
}

/** Gives the account the tests' password, if it has none, and logs it in. */
export async function logIn(postern, email) {
  await postern.givePassword(email)
  const { status, headers, body } = await apiClient(postern)('POST', '/session', {
    email,
    password: PASSWORD,
  })
  if (status !== 200) throw new Error(`${email} cannot log in: ${body.error}`)
  return apiClient(postern, { cookie: headers.get('set-cookie').split(';')[0] })
}
