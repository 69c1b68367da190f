import {
  jailMessageSchema,
  jailPageSchema,
  jailQuerySchema,
  problemSchema,
  releaseSchema,
} from '@postern/shared'
import { z } from 'zod'

import { deleteEntry, listJail } from '../jail/entries.ts'
import { mark } from '../jail/marking.ts'
import { readEntry } from '../jail/reading.ts'
import { type ReleaseNeeds, release } from '../jail/release.ts'
import type { Scanner } from '../scanning/pool.ts'
import { type Api, viewerOf } from './access.ts'

interface Needs extends ReleaseNeeds {
  scanner: Scanner
}

const params = z.object({ id: z.string() })
const problems = { '4xx': problemSchema }

export function addMessageRoutes(api: Api, needs: Needs): void {
  api.get(
    '/messages',
    {
      schema: {
        summary: 'List a jail, newest first',
        querystring: jailQuerySchema,
        response: { 200: jailPageSchema, ...problems },
      },
    },
    (request) => listJail(needs.database.prisma, viewerOf(request), request.query),
  )

  api.get(
    '/messages/:id',
    {
      schema: {
        summary: 'Read a message and its report',
        params,
        response: { 200: jailMessageSchema, ...problems },
      },
    },
    (request) => readEntry(needs, viewerOf(request), request.params.id),
  )

  api.post(
    '/messages/:id/release',
    { schema: { summary: 'Deliver a message, once', params, response: { 200: releaseSchema, ...problems } } },
    (request) => release(needs, viewerOf(request), request.params.id),
  )

  api.post(
    '/messages/:id/mark',
    {
      schema: {
        summary: 'Teach the filter that a message is good, or spam',
        params,
        body: z.object({ as: z.enum(['good', 'spam']) }),
      },
    },
    async (request, reply) => {
      await mark(needs, viewerOf(request), request.params.id, request.body.as)
      return reply.code(204).send()
    },
  )

  api.delete(
    '/messages/:id',
    { schema: { summary: 'Delete a message from the jail', params } },
    async (request, reply) => {
      await deleteEntry(needs.database, viewerOf(request), request.params.id)
      return reply.code(204).send()
    },
  )
}
