import { newShareSchema, pageQuerySchema, pageSchema, sharedJailsSchema, shareSchema } from '@postern/shared'
import { jailsSharedWith, listShares, shareJail, stopSharing } from '../../jail/shares.ts'
import { accountOf, viewerOf } from '../access.ts'
import { type Api, type ApiNeeds, idParams as params, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

export function addShareRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database

  api.get(
    '/shares',
    route('jail', 'Who has my jail, and whose I have', { answer: sharedJailsSchema }),
    async (request) => ({
      mine: (await listShares(prisma, viewerOf(request), { limit: 500 }, accountOf(request).id)).items,
      withMe: await jailsSharedWith(prisma, accountOf(request)),
    }),
  )

  api.get(
    '/shares/all',
    route('master', 'Every shared jail', { querystring: pageQuerySchema, answer: pageSchema(shareSchema) }),
    (request) => listShares(prisma, viewerOf(request), request.query),
  )

  api.post('/shares', route('settings', 'Share a jail', { body: newShareSchema }), async (request, reply) => {
    const owner = await shareJail(prisma, viewerOf(request), request.body)
    auditAs(request, `${owner.address} with ${request.body.with}`)
    return reply.code(204).send()
  })

  api.delete('/shares/:id', route('settings', 'Stop sharing a jail', { params }), async (request, reply) => {
    await stopSharing(prisma, viewerOf(request), request.params.id)
    auditAs(request, request.params.id)
    return reply.code(204).send()
  })
}
