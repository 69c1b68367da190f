import { createServer as createHttpsServer } from 'node:https'
import type { AddressInfo } from 'node:net'
import cookie from '@fastify/cookie'
import helmet from '@fastify/helmet'
import staticFiles from '@fastify/static'
import swagger from '@fastify/swagger'
import Fastify, { type FastifyError, type FastifyInstance, type FastifyServerOptions } from 'fastify'
import {
  jsonSchemaTransform,
  serializerCompiler,
  validatorCompiler,
  type ZodTypeProvider,
} from 'fastify-type-provider-zod'
import type { Logger } from 'pino'
import { Forbidden, InputError, messageOf, NotFound, NotLoggedIn, TooManyAttempts } from '../errors.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import type { Metrics } from '../monitoring/metrics.ts'
import { packageFiles } from '../package-files.ts'
import type { Certificates } from '../tls/watching.ts'
import { guardApi } from './access.ts'
import { type ApiNeeds, route } from './api.ts'
import { keepAuditTrail } from './audit-trail.ts'
import { SESSION_COOKIE } from './login/identify.ts'
import { dropForwardedPorts, followPeers, type Peers } from './proxies.ts'
import { ROUTE_GROUPS } from './routes.ts'

type Needs = ApiNeeds & { certificates: Certificates; metrics: Metrics }

const REQUEST_MS = 60_000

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

function acceptBodies(app: FastifyInstance): void {
  app.addContentTypeParser('application/octet-stream', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  )
  // Scripts often send a JSON content type with no body.
  const parse = app.getDefaultJsonParser('error', 'error')
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null, undefined) : parse(request, body, done),
  )
}

/** A renewed certificate serves the next connection, and those that are open go on. */
function httpsOptions({ certificates }: Needs): FastifyServerOptions {
  const certificate = certificates.of('https')
  if (!certificate) return {}
  return {
    serverFactory(handle) {
      const server = createHttpsServer({ ...certificate.current.pair, requestTimeout: REQUEST_MS }, handle)
      certificate.events.on('renewed', (pair) => server.setSecureContext(pair))
      return server
    },
  }
}

function addMetricsRoute(app: FastifyInstance, { registry }: Metrics, peers: Peers): void {
  app.get(
    '/metrics',
    { schema: { summary: 'For Prometheus, from admin networks only' } },
    async (request, reply) => {
      if (!peers.isAdmin(request))
        throw new Forbidden('Metrics go only to network.adminNetworks, and never through a proxy')
      return reply
        .type(registry.contentType)
        .header('cache-control', 'no-store')
        .send(await registry.metrics())
    },
  )
}

async function buildApp(needs: Needs): Promise<FastifyInstance> {
  const peers = await followPeers(needs)
  const { database, log } = needs
  const { publicUrl } = needs.environment
  const app = Fastify({
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 1000 },
    requestTimeout: REQUEST_MS,
    trustProxy: peers.isProxy,
    ...httpsOptions(needs),
  })
  dropForwardedPorts(app)
  app.setValidatorCompiler(validatorCompiler)
  app.setSerializerCompiler(serializerCompiler)
  answerErrors(app, log)
  acceptBodies(app)
  await app.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: CONTENT_POLICY },
    // With no-referrer, browsers send "Origin: null" even to the same site.
    referrerPolicy: { policy: 'same-origin' },
    hsts: Boolean(publicUrl?.startsWith('https:')) && { includeSubDomains: false },
  })
  await app.register(cookie)
  await app.register(swagger, {
    openapi: {
      info: { title: 'Postern', version: '1' },
      components: {
        securitySchemes: {
          cookie: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
          bearer: { type: 'http', scheme: 'bearer' },
        },
      },
    },
    transform: jsonSchemaTransform,
  })
  await app.register(staticFiles, { root: packageFiles.webClient })

  addMetricsRoute(app, needs.metrics, peers)
  app.get('/healthz', { schema: { summary: '200 while mail is accepted' } }, async (_request, reply) => {
    if (needs.isDraining()) return reply.code(503).send({ status: 'shutting down' })
    const isUp = await database.pool.query('SELECT 1').then(
      () => true,
      () => false,
    )
    return reply.code(isUp ? 200 : 503).send({ status: isUp ? 'ok' : 'the database is not available' })
  })
  await app.register(
    async (scope) => {
      const api = scope.withTypeProvider<ZodTypeProvider>()
      guardApi(api, needs)
      keepAuditTrail(api, needs)
      api.get('/openapi.json', route('public', 'This document'), async () => app.swagger())
      for (const addRoutes of ROUTE_GROUPS) addRoutes(api, needs)
    },
    { prefix: '/api/v1' },
  )
  return app
}

export async function startWebServer(
  needs: Needs,
): Promise<{ url: string; address: HostPort; close(): Promise<void> }> {
  const { httpListen, httpsFiles, publicUrl } = needs.environment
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
  return {
    url: publicUrl ?? `${httpsFiles ? 'https' : 'http'}://${formatHostPort({ host, port })}`,
    address: { ...httpListen, port },
    close: () => app.close(),
  }
}
