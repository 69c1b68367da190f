import type { AddressInfo } from 'node:net'
import cookie from '@fastify/cookie'
import helmet from '@fastify/helmet'
import staticFiles from '@fastify/static'
import Fastify, { type FastifyInstance } from 'fastify'
import { InputError, messageOf } from '../errors.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import { packageFiles } from '../package-files.ts'
import type { Certificates } from '../tls/watching.ts'
import { type ApiNeeds, BODY_BYTES } from './api.ts'
import { acceptBodies } from './bodies.ts'
import { createListener } from './listener.ts'
import type { ProbeNeeds } from './probe-routes.ts'
import { answerProblems } from './problems.ts'
import { dropForwardedPorts, followPeers } from './proxies.ts'
import { addRoutes } from './routes.ts'

type Needs = ApiNeeds & ProbeNeeds & { certificates: Certificates }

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

async function buildApp(needs: Needs): Promise<FastifyInstance> {
  const peers = await followPeers(needs)
  const { publicUrl } = needs.environment
  const app = Fastify({
    forceCloseConnections: true,
    routerOptions: { maxParamLength: 1000 },
    bodyLimit: BODY_BYTES.usual,
    trustProxy: peers.isProxy,
    serverFactory: (handle) => createListener(handle, needs.certificates.of('https')),
  })
  dropForwardedPorts(app)
  answerProblems(app, needs.log)
  acceptBodies(app)
  await app.register(helmet, {
    contentSecurityPolicy: { useDefaults: false, directives: CONTENT_POLICY },
    // With no-referrer, browsers send "Origin: null" even to the same site.
    referrerPolicy: { policy: 'same-origin' },
    hsts: Boolean(publicUrl?.startsWith('https:')) && { includeSubDomains: false },
  })
  await app.register(cookie)
  await app.register(staticFiles, { root: packageFiles.webClient })
  await addRoutes(app, needs, peers)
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
