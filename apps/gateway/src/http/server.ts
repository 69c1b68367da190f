import type { AddressInfo } from 'node:net'
import cookie from '@fastify/cookie'
import helmet from '@fastify/helmet'
import staticFiles from '@fastify/static'
import swagger from '@fastify/swagger'
import { demoInboxSchema } from '@postern/shared'
import Fastify, { type FastifyError, type FastifyInstance } from 'fastify'
import {
  jsonSchemaTransform,
  serializerCompiler,
  validatorCompiler,
  type ZodTypeProvider,
} from 'fastify-type-provider-zod'
import type { Logger } from 'pino'

import type { Inbox } from '../demo/inbox.ts'
import type { Environment } from '../environment.ts'
import { Forbidden, InputError, messageOf, NotFound, NotLoggedIn, TooManyAttempts } from '../errors.ts'
import { formatHostPort } from '../host-port.ts'
import type { CorrectionNeeds } from '../learning/corrections.ts'
import { packageFiles } from '../package-files.ts'
import type { Scanner } from '../scanning/pool.ts'
import { accountOf, guardApi } from './access.ts'
import { addMessageRoutes } from './message-routes.ts'
import { addSessionRoutes } from './session-routes.ts'

interface Needs extends CorrectionNeeds {
  environment: Environment
  scanner: Scanner
  log: Logger
  demoInbox: Inbox | undefined
}

const STATUSES = [
  [NotLoggedIn, 401],
  [Forbidden, 403],
  [NotFound, 404],
  [TooManyAttempts, 429],
  [InputError, 400],
] as const

const CONTENT_POLICY = {
  defaultSrc: ["'self'"],
  // Mantine writes its theme into style elements.
  styleSrc: ["'self'", "'unsafe-inline'"],
  imgSrc: ["'self'", 'data:'],
  objectSrc: ["'none'"],
  baseUri: ["'none'"],
  formAction: ["'self'"],
  frameAncestors: ["'none'"],
}

function answerErrors(app: FastifyInstance, log: Logger): void {
  app.setErrorHandler((error: FastifyError, request, reply) => {
    const status = STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? error.statusCode ?? 500
    if (status < 500) return reply.code(status).send({ error: error.message })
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

/** Scripts often send a JSON content type with no body. */
function acceptEmptyJson(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error')
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null, undefined) : parse(request, body, done),
  )
}

async function buildApp({
  environment: { publicUrl },
  log,
  demoInbox,
  ...jail
}: Needs): Promise<FastifyInstance> {
  const { database } = jail
  const app = Fastify({ forceCloseConnections: true, requestTimeout: 60_000 })
  app.setValidatorCompiler(validatorCompiler)
  app.setSerializerCompiler(serializerCompiler)
  answerErrors(app, log)
  acceptEmptyJson(app)
  await app.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: CONTENT_POLICY },
    // With no-referrer, browsers send "Origin: null" even to the same site.
    referrerPolicy: { policy: 'same-origin' },
    hsts: Boolean(publicUrl?.startsWith('https:')) && { includeSubDomains: false },
  })
  await app.register(cookie)
  await app.register(swagger, {
    openapi: { info: { title: 'Postern', version: '1' } },
    transform: jsonSchemaTransform,
  })
  await app.register(staticFiles, { root: packageFiles.webClient })

  app.get('/healthz', { schema: { summary: '200 while mail is accepted' } }, async (_request, reply) => {
    const isUp = await database.pool.query('SELECT 1').then(
      () => true,
      () => false,
    )
    return reply.code(isUp ? 200 : 503).send({ status: isUp ? 'ok' : 'the database is not available' })
  })
  await app.register(
    async (scope) => {
      const api = scope.withTypeProvider<ZodTypeProvider>()
      guardApi(api, database, publicUrl)
      api.get(
        '/openapi.json',
        { config: { isPublic: true }, schema: { summary: 'This document' } },
        async () => app.swagger(),
      )
      addSessionRoutes(api, { database, publicUrl, isDemo: Boolean(demoInbox) })
      addMessageRoutes(api, { ...jail, log })
      if (!demoInbox) return
      api.get(
        '/demo/inbox',
        { schema: { summary: 'What the demo delivered', response: { 200: demoInboxSchema } } },
        async (request) => ({
          items: demoInbox.messagesFor(accountOf(request).address),
        }),
      )
    },
    { prefix: '/api/v1' },
  )
  return app
}

export async function startWebServer(needs: Needs): Promise<{ url: string; close(): Promise<void> }> {
  const { httpListen, publicUrl } = needs.environment
  const app = await buildApp(needs)
  try {
    await app.listen(httpListen)
  } catch (error) {
    throw new InputError(
      `Cannot listen for HTTP on ${formatHostPort(httpListen)}: ${messageOf(error)}. Change POSTERN_HTTP_LISTEN.`,
    )
  }
  const host = httpListen.host === '0.0.0.0' || httpListen.host === '::' ? 'localhost' : httpListen.host
  const { port } = app.server.address() as AddressInfo
  return { url: publicUrl ?? `http://${formatHostPort({ host, port })}`, close: () => app.close() }
}
