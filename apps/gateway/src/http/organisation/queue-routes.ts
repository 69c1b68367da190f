import { breadthSchema, countSchema, pageSchema, queueItemSchema, queueQuerySchema } from '@postern/shared'
import { dropDelivery, flushQueue, listQueue, retryDelivery, retryFailed } from '../../delivery/queue.ts'
import { counted } from '../../settings/transfer.ts'
import { type Api, type ApiNeeds, idParams as params, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { tenantInScope } from './breadth.ts'

export function addQueueRoutes(api: Api, { database }: Pick<ApiNeeds, 'database'>): void {
  const querystring = breadthSchema
  api.get(
    '/queue',
    route('master', 'List waiting and failed deliveries', {
      querystring: queueQuerySchema,
      answer: pageSchema(queueItemSchema),
    }),
    (request) => listQueue(database.prisma, tenantInScope(request), request.query),
  )

  api.post(
    '/queue/flush',
    route('master', 'Try the waiting deliveries now', { querystring, answer: countSchema }),
    async (request) => ({ count: await flushQueue(database, tenantInScope(request)) }),
  )

  api.post(
    '/queue/retry',
    route('master', 'Retry every failed delivery', { querystring, answer: countSchema }),
    async (request) => {
      const count = await retryFailed(database, tenantInScope(request))
      if (request.query.scope === 'tenant') auditAs(request, counted(count, 'delivery', 'deliveries'))
      return { count }
    },
  )

  api.post(
    '/queue/:id/retry',
    route('master', 'Retry a delivery', { params, querystring }),
    async (request, reply) => {
      await retryDelivery(database, tenantInScope(request), request.params.id)
      return reply.code(204).send()
    },
  )

  api.delete(
    '/queue/:id',
    route('master', 'Give up a delivery', { params, querystring }),
    async (request, reply) => {
      const { to, messageId } = await dropDelivery(database, tenantInScope(request), request.params.id)
      if (request.query.scope === 'tenant') auditAs(request, `${messageId} to ${to}`)
      return reply.code(204).send()
    },
  )
}
