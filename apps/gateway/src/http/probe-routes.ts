import type { FastifyInstance } from 'fastify'
import { Forbidden } from '../errors.ts'
import type { Metrics } from '../monitoring/metrics.ts'
import type { ApiNeeds } from './api.ts'
import type { Peers } from './proxies.ts'

export type ProbeNeeds = Pick<ApiNeeds, 'database' | 'isDraining'> & { metrics: Metrics }

/** For load balancers and Prometheus, which have no login. */
export function addProbeRoutes(app: FastifyInstance, needs: ProbeNeeds, peers: Peers): void {
  app.get(
    '/metrics',
    { schema: { summary: 'For Prometheus, from admin networks only' } },
    async (request, reply) => {
      if (!peers.isAdmin(request))
        throw new Forbidden('Metrics go only to network.adminNetworks, and never through a proxy')
      const { registry } = needs.metrics
      return reply
        .type(registry.contentType)
        .header('cache-control', 'no-store')
        .send(await registry.metrics())
    },
  )

  app.get('/healthz', { schema: { summary: '200 while mail is accepted' } }, async (_request, reply) => {
    if (needs.isDraining()) return reply.code(503).send({ status: 'shutting down' })
    const isUp = await needs.database.pool.query('SELECT 1').then(
      () => true,
      () => false,
    )
    return reply.code(isUp ? 200 : 503).send({ status: isUp ? 'ok' : 'the database is not available' })
  })
}
