import type { FastifyInstance } from 'fastify'
import { TooManyAttempts } from '../errors.ts'
import { accountOf } from './access.ts'
import { type Api, BODY_BYTES } from './api.ts'

/** Large bodies under way, each of which is held in memory until it is answered. */
const MOST_UPLOADS = { ofOneAccount: 4, inAll: 12 }

export function acceptBodies(app: FastifyInstance): void {
  app.addContentTypeParser('application/octet-stream', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  )
  // Scripts often send a JSON content type with no body.
  const parse = app.getDefaultJsonParser('error', 'error')
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null, undefined) : parse(request, body, done),
  )
}

/** Runs after the login is checked, and before the body is read. */
export function rationUploads(api: Api): void {
  const underWay = new Set<{ accountId: string }>()
  api.addHook('preParsing', async (request, { raw: response }) => {
    const { headers, routeOptions } = request
    const declared = headers['transfer-encoding']
      ? Number.POSITIVE_INFINITY
      : Number(headers['content-length'] ?? 0)
    if (Math.min(declared, routeOptions.bodyLimit) <= BODY_BYTES.usual) return
    // Its close has passed, so nothing would give its place back.
    if (request.socket.destroyed) return
    const upload = { accountId: accountOf(request).id }
    const own = [...underWay].filter(({ accountId }) => accountId === upload.accountId)
    if (own.length >= MOST_UPLOADS.ofOneAccount || underWay.size >= MOST_UPLOADS.inAll)
      throw new TooManyAttempts('Too many large uploads are under way. Try again in a moment.')
    underWay.add(upload)
    // A pipelined request's answer never closes if its connection does so first.
    const free = (): void => {
      underWay.delete(upload)
      request.socket.off('close', free)
    }
    response.once('close', free)
    request.socket.once('close', free)
  })
}
