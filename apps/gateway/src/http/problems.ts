import type { FastifyError, FastifyInstance, FastifyRequest } from 'fastify'
import type { Logger } from 'pino'
import { Forbidden, InputError, NotFound, NotLoggedIn, TooManyAttempts } from '../errors.ts'

const STATUSES = [
  [NotLoggedIn, 401],
  [Forbidden, 403],
  [NotFound, 404],
  [TooManyAttempts, 429],
  [InputError, 400],
] as const

function wordsFor(error: FastifyError, { routeOptions: { bodyLimit } }: FastifyRequest): string {
  if (error.code !== 'FST_ERR_CTP_BODY_TOO_LARGE') return error.message
  const most = bodyLimit < 2 ** 20 ? `${bodyLimit / 2 ** 10} KB` : `${bodyLimit / 2 ** 20} MB`
  return `That is too large: at most ${most} can be sent here`
}

/** Every error is `{error}`. What the caller did not cause goes to the log, and not to them. */
export function answerProblems(app: FastifyInstance, log: Logger): void {
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? error.statusCode ?? 500
    if (status < 500) return reply.code(status).send({ error: wordsFor(error, request) })
    log.error({ err: error, route: request.routeOptions.url }, 'a request failed')
    return reply.code(500).send({ error: 'Postern could not do that just now. Its log has the cause.' })
  })
  app.setNotFoundHandler((request, reply) => {
    const isPage =
      request.method === 'GET' &&
      !request.url.startsWith('/api/') &&
      request.headers.accept?.includes('text/html')
    return isPage
      ? reply.sendFile('index.html')
      : reply.code(404).send({ error: 'There is nothing at this address' })
  })
}
