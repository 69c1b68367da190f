import { once } from 'node:events'
import { request as httpRequest, type IncomingMessage } from 'node:http'
import { request as httpsRequest } from 'node:https'
import { isIP } from 'node:net'
import type { CustomFetch } from 'openid-client'
import type { Actor, HostGuard } from '../../accounts/host-guard.ts'
import { InputError } from '../../errors.ts'
import type { HostPort } from '../../host-port.ts'

const LONGEST_ANSWER = 1_000_000
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/

/** Where a provider's URL leads. Codes and secrets travel there, so only loopback may do without TLS. */
export function targetOf(text: string): HostPort {
  const url = URL.parse(text)
  const isPlain = url?.protocol === 'http:' && LOOPBACK.test(url.hostname)
  if (!url || (url.protocol !== 'https:' && !isPlain)) throw new InputError(`"${text}" is not an https URL`)
  return { host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port) || (isPlain ? 80 : 443) }
}

async function toResponse(answer: IncomingMessage): Promise<Response> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of answer) {
    size += chunk.length
    if (size > LONGEST_ANSWER) throw new Error('its answer is too long')
    chunks.push(chunk)
  }
  const headers = Object.entries(answer.headers).map(([name, value]): [string, string] => [name, `${value}`])
  return new Response(size > 0 ? Buffer.concat(chunks) : null, { status: answer.statusCode ?? 502, headers })
}

/** A fetch that connects only to the address that the guard allowed, and follows no redirect. */
export function guardedFetch(hosts: HostGuard, actor: Actor, ca: string): CustomFetch {
  return async (text, { method, headers, body, signal }) => {
    const target = targetOf(text)
    const url = new URL(text)
    const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)({
      host: await hosts.addressOf(actor, target),
      port: target.port,
      path: url.pathname + url.search,
      method,
      headers: { ...headers, host: url.host },
      agent: false,
      signal,
      ...(!isIP(target.host) && { servername: target.host }),
      ...(ca && { ca }),
    })
    // After the answer begins, a failure also ends its body, and is reported there.
    request.on('error', () => {})
    request.end(body?.toString())
    const [answer] = await once(request, 'response')
    return toResponse(answer)
  }
}
