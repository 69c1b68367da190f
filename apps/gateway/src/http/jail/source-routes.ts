import { Readable } from 'node:stream'
import { jailFilterSchema, sourceSchema } from '@postern/shared'
import type { FastifyReply } from 'fastify'
import { z } from 'zod'
import { Forbidden } from '../../errors.ts'
import { type Entry, findEntry } from '../../jail/entries.ts'
import { everyMatch } from '../../jail/listing.ts'
import { toMbox } from '../../jail/mbox.ts'
import { readOriginal, readPreview, readSource } from '../../jail/reading.ts'
import type { Viewer } from '../../jail/scope.ts'
import { viewerOf } from '../access.ts'
import { type Api, type ApiNeeds, idParams as params, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { asFile } from '../files.ts'

/** Behind the sanitiser stands a second wall: the browser itself runs and fetches nothing. */
const PREVIEW_POLICY =
  "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'none'; base-uri 'none'; frame-ancestors 'self'"

export function addSourceRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database

  async function sendMbox(
    reply: FastifyReply,
    viewer: Viewer,
    entries: AsyncIterable<Entry> | Entry[],
  ): Promise<FastifyReply> {
    const messages = toMbox(needs, viewer, entries)
    // Taken before the answer starts, so that a fault still gets its status.
    const first = await messages.next()
    if (first.done) throw new Forbidden('None of these messages is there for you to export')
    const stream = Readable.from(messages, { objectMode: false })
    stream.unshift(first.value)
    return asFile(reply, 'application/mbox', 'mail-jail.mbox').send(stream)
  }

  api.get(
    '/messages/:id/preview',
    route('jail', 'A message’s HTML, made harmless', { params }),
    async (request, reply) => {
      const html = await readPreview(needs, viewerOf(request), request.params.id)
      return reply
        .type('text/html; charset=utf-8')
        .header('content-security-policy', PREVIEW_POLICY)
        .send(html)
    },
  )

  api.get(
    '/messages/:id/source',
    route('jail', 'A message’s source, as text', {
      params,
      querystring: z.object({ form: z.enum(['raw', 'decoded']).default('raw') }),
      answer: sourceSchema,
    }),
    (request) => readSource(needs, viewerOf(request), request.params.id, request.query.form),
  )

  api.get(
    '/messages/:id/export',
    route('jail', 'A message as an .eml file', { params }),
    async (request, reply) => {
      const viewer = viewerOf(request)
      const entry = await findEntry(prisma, viewer, request.params.id)
      const original = await readOriginal(needs, viewer, entry, 'export')
      return asFile(reply, 'message/rfc822', `${entry.id}.eml`).send(original)
    },
  )

  api.get(
    '/messages/export',
    route('jail', 'Every match as an mbox file', { querystring: jailFilterSchema }),
    (request, reply) =>
      sendMbox(reply, viewerOf(request), everyMatch(needs, viewerOf(request), request.query)),
  )

  api.post(
    '/messages/export',
    route('jail', 'Chosen messages as an mbox file', {
      body: z.object({ ids: z.array(z.string().max(100)).min(1).max(10_000) }),
    }),
    async (request, reply) => {
      auditAs(request, null)
      const entries: Entry[] = []
      for (const id of new Set(request.body.ids)) entries.push(await findEntry(prisma, viewerOf(request), id))
      return sendMbox(reply, viewerOf(request), entries)
    },
  )
}
