import {
  pageQuerySchema,
  pageSchema,
  routeInputSchema,
  routeItemSchema,
  routeTrialSchema,
  routingSchema,
} from '@postern/shared'
import { z } from 'zod'
import { slicePage } from '../../database/filters.ts'
import { flushQueue } from '../../delivery/queue.ts'
import { describeRouting, listRoutes, setRoute, tryRoute } from '../../delivery/route-editing.ts'
import { removeRoute, routeName } from '../../delivery/route-store.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

const params = z.object({ name: z.string().max(255).describe('A domain, "default" or "outgoing"') })

export function addRelayRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs
  api.get(
    '/routes',
    route('master', 'List routes', { querystring: pageQuerySchema, answer: pageSchema(routeItemSchema) }),
    async (request) => slicePage(await listRoutes(database.prisma, tenantIdOf(request)), request.query),
  )

  api.get(
    '/routing',
    route('master', 'What the operator has set about routes', { answer: routingSchema }),
    (request) => describeRouting(needs, accountOf(request)),
  )

  api.put(
    '/routes/:name',
    route('master', 'Set a route', { params, body: routeInputSchema }),
    async (request, reply) => {
      await setRoute(needs, accountOf(request), request.params.name, request.body)
      // The old route may be why mail is waiting.
      await flushQueue(database, tenantIdOf(request))
      auditAs(request, `${request.params.name}: ${request.body.hosts.join(', ')}`)
      return reply.code(204).send()
    },
  )

  api.post(
    '/routes/:name/test',
    route('master', 'Test a route', { params, answer: routeTrialSchema }),
    (request) => {
      auditAs(request, null)
      return tryRoute(needs, tenantIdOf(request), request.params.name)
    },
  )

  api.delete('/routes/:name', route('master', 'Remove a route', { params }), async (request, reply) => {
    await removeRoute(database.prisma, tenantIdOf(request), routeName(request.params.name))
    return reply.code(204).send()
  })
}
