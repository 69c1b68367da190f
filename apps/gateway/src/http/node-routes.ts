import { CONNECTION_ORDERS, nodeSchema } from '@postern/shared'
import { z } from 'zod'
import { holdNode, listNodes, orderConnection } from '../nodes/roll.ts'
import { blockSeen } from '../senders/blocking.ts'
import { tenantIdOf } from './access.ts'
import { type Api, type ApiNeeds, idParams as params, route } from './api.ts'
import { auditAs } from './audit-trail.ts'

export function addNodeRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs

  api.get(
    '/nodes',
    route('operator', 'List the running nodes and their connections', {
      answer: z.object({ items: z.array(nodeSchema) }),
    }),
    async () => ({
      items: await listNodes(database.prisma),
    }),
  )

  api.patch(
    '/nodes/:id',
    route('operator', 'Put a node on hold, or end that', {
      params,
      body: z.object({ isHolding: z.boolean() }),
    }),
    async (request, reply) => {
      await holdNode(database.prisma, request.params.id, request.body.isHolding)
      return reply.code(204).send()
    },
  )

  api.post(
    '/connections/:id',
    route('operator', 'Steer a live connection', {
      params,
      body: z.object({ order: z.enum(CONNECTION_ORDERS) }),
    }),
    async (request, reply) => {
      const client = await orderConnection(database, request.params.id, request.body.order)
      auditAs(request, `${request.body.order} ${client}`)
      return reply.code(204).send()
    },
  )

  api.post(
    '/senders/seen/block',
    route('master', 'Block an entry of the tracking list', { body: z.object({ key: z.string().max(400) }) }),
    async (request, reply) => {
      await blockSeen(needs, tenantIdOf(request), request.body.key)
      auditAs(request, request.body.key)
      return reply.code(204).send()
    },
  )
}
