import { jailMessageSchema, jailPageSchema, jailQuerySchema, releaseSchema } from '@postern/shared'
import { z } from 'zod'
import { deleteEntry, listJail } from '../../jail/entries.ts'
import { mark } from '../../jail/marking.ts'
import { readEntry } from '../../jail/reading.ts'
import { release } from '../../jail/release.ts'
import { viewerOf } from '../access.ts'
import { type Api, type ApiNeeds, idParams as params, route } from '../api.ts'

export function addMessageRoutes(api: Api, needs: ApiNeeds): void {
  api.get(
    '/messages',
    route('jail', 'List a jail', { querystring: jailQuerySchema, answer: jailPageSchema }),
    (request) => listJail(needs.database.prisma, viewerOf(request), request.query),
  )

  api.get(
    '/messages/:id',
    route('jail', 'Read a message and its report', { params, answer: jailMessageSchema }),
    (request) => readEntry(needs, viewerOf(request), request.params.id),
  )

  api.post(
    '/messages/:id/release',
    route('jail', 'Deliver a message, once', { params, answer: releaseSchema }),
    (request) => release(needs, viewerOf(request), request.params.id),
  )

  api.post(
    '/messages/:id/mark',
    route('jail', 'Teach the filter that a message is good, or spam', {
      params,
      body: z.object({ as: z.enum(['good', 'spam']) }),
    }),
    async (request, reply) => {
      await mark(needs, viewerOf(request), request.params.id, request.body.as)
      return reply.code(204).send()
    },
  )

  api.delete(
    '/messages/:id',
    route('jail', 'Delete a message from the jail', { params }),
    async (request, reply) => {
      await deleteEntry(needs.database, viewerOf(request), request.params.id)
      return reply.code(204).send()
    },
  )
}
