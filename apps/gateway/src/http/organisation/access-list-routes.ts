import { accessListInputSchema, accessListSchema, accessMatchSchema } from '@postern/shared'
import { z } from 'zod'
import { matchAccessList, readAccessList, replaceAccessList } from '../../smtp/access-editing.ts'
import { tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

export function addAccessListRoutes(api: Api, { database }: Pick<ApiNeeds, 'database'>): void {
  api.get('/access-list', route('operator', 'Read the access list', { answer: accessListSchema }), () =>
    readAccessList(database.prisma),
  )

  api.put(
    '/access-list',
    route('operator', 'Change the access list', { body: accessListInputSchema }),
    async (request, reply) => {
      auditAs(
        request,
        await database.transaction((tx) => replaceAccessList(tx, tenantIdOf(request), request.body)),
      )
      return reply.code(204).send()
    },
  )

  api.get(
    '/access-list/match',
    route('operator', 'Say which rule an address meets', {
      querystring: z.object({ address: z.string().max(100) }),
      answer: accessMatchSchema,
    }),
    (request) => matchAccessList(database.prisma, request.query.address.trim()),
  )
}
