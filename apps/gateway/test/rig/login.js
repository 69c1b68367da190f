import { TOTP } from 'otpauth'
import { apiClient } from './api.js'
import { PASSWORD } from './postern.js'

/** Tries a login. The answer also has `call`, a client that holds its cookie. */
export async function tryLogIn(postern, email, password = PASSWORD, more = {}) {
  const answer = await apiClient(postern)('POST', '/session', { email, password, ...more })
  const cookie = answer.headers.get('set-cookie')
  return { ...answer, cookie, call: apiClient(postern, { cookie: cookie?.split(';')[0] ?? '' }) }
}

export const statusOf = async (call, method = 'GET', path = '/session', body = undefined) =>
  (await call(method, path, body)).status

/** What an authenticator app shows, `steps` half-minutes from now. */
export const codeFor = (secret, steps = 0) =>
  new TOTP({ secret: secret.replaceAll(' ', '') }).generate({ timestamp: Date.now() + steps * 30_000 })
