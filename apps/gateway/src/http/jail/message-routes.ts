import {
  actionResultSchema,
  FILE_ACTIONS,
  fileResultSchema,
  jailActionSchema,
  jailMessageSchema,
  jailPageSchema,
  jailQuerySchema,
  releaseSchema,
} from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { validate as isUuid } from 'uuid'
import { z } from 'zod'
import { actOn } from '../../jail/actions.ts'
import { actOnFile } from '../../jail/dropped-files.ts'
import { deleteEntry } from '../../jail/entries.ts'
import { listJail } from '../../jail/listing.ts'
import { mark } from '../../jail/marking.ts'
import { readEntry } from '../../jail/reading.ts'
import { release } from '../../jail/release.ts'
import { reachOf } from '../../jail/scope.ts'
import { accountOf, viewerOf } from '../access.ts'
import { type Api, type ApiNeeds, BODY_BYTES, idParams as params, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { uploadOf } from '../files.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import { addShareRoutes } from './share-routes.ts'
import { addSourceRoutes } from './source-routes.ts'

export function addMessageRoutes(api: Api, needs: ApiNeeds): void {
  addSourceRoutes(api, needs)
  addShareRoutes(api, needs)

  /** What people do with their own mail is their own affair; with another's, it is audited. */
  async function auditOthers(request: FastifyRequest, ids: string[], action = ''): Promise<void> {
    const others = await needs.database.prisma.recipient.findMany({
      where: { AND: [reachOf(viewerOf(request), 'tenant'), { id: { in: ids.filter(isUuid) } }] },
      select: { id: true, address: true, accountId: true },
    })
    const named = others
      .filter(({ accountId }) => accountId !== accountOf(request).id)
      .map(({ id, address }) => `${id} for ${address}`)
    if (named.length > 0)
      auditAs(request, action ? `${action}, ${named.length} in all: ${named.join(', ')}` : named.join())
  }

  api.get(
    '/messages',
    route('jail', 'List or search a jail', { querystring: jailQuerySchema, answer: jailPageSchema }),
    (request) => listJail(needs, viewerOf(request), request.query),
  )

  api.get(
    '/messages/:id',
    route('jail', 'Read a message and its report', { params, answer: jailMessageSchema }),
    (request) => readEntry(needs, viewerOf(request), request.params.id),
  )

  api.post(
    '/messages/:id/release',
    route('jail', 'Deliver a message, once', { params, answer: releaseSchema }),
    async (request) => {
      await auditOthers(request, [request.params.id])
      return release(needs, viewerOf(request), request.params.id)
    },
  )

  api.post(
    '/messages/:id/mark',
    route('jail', 'Teach the filter that a message is good, or spam', {
      params,
      body: z.object({ as: z.enum(['good', 'spam']) }),
    }),
    async (request, reply) => {
      await auditOthers(request, [request.params.id])
      await mark(needs, viewerOf(request), request.params.id, request.body.as)
      return reply.code(204).send()
    },
  )

  api.delete(
    '/messages/:id',
    route('jail', 'Delete a message for good', { params }),
    async (request, reply) => {
      await auditOthers(request, [request.params.id])
      await deleteEntry(needs.database, viewerOf(request), request.params.id)
      return reply.code(204).send()
    },
  )

  api.post(
    '/messages/actions',
    route('jail', 'Act on several messages', {
      body: jailActionSchema,
      answer: z.object({ results: z.array(actionResultSchema) }),
    }),
    async (request) => {
      await auditOthers(request, request.body.ids, request.body.action)
      return { results: await actOn(needs, viewerOf(request), request.body) }
    },
  )

  api.post(
    '/messages/file',
    route('jail', 'Score, learn or list the sender of an .eml or .msg file', {
      querystring: z.object({ action: z.enum(FILE_ACTIONS).default('score') }),
      answer: fileResultSchema,
      mostBytes: BODY_BYTES.mail,
    }),
    (request) =>
      oneAtATime(request, () =>
        actOnFile(needs, accountOf(request), request.query.action, uploadOf(request)),
      ),
  )
}
