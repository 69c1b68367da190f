import {
  countSchema,
  pageQuerySchema,
  pageSchema,
  rememberedSchema,
  searchedPageSchema,
  zoneHealthSchema,
} from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import { slicePage } from '../../database/filters.ts'
import { forgetRemembered, listRemembered, probeZones } from '../../senders/inspection.ts'
import { tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

/** Automatic friends and the like are one user's own business, and are on neither shelf. */
const SHELVES = [
  {
    path: '/senders',
    access: 'master',
    what: 'senders',
    kinds: ['greylist', 'retried', 'traps', 'reputation', 'seen'],
  },
  { path: '/clients', access: 'operator', what: 'clients', kinds: ['rate', 'guesses', 'callouts'] },
] as const

export function addSenderRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database
  api.get(
    '/dns-lists',
    route('master', 'Probe the DNS lists in use', {
      querystring: pageQuerySchema,
      answer: pageSchema(zoneHealthSchema),
    }),
    async (request) => slicePage(await probeZones(needs, { tenantId: tenantIdOf(request) }), request.query),
  )

  for (const { path, access, what, kinds } of SHELVES) {
    const params = z.object({ kind: z.enum(kinds) })
    const tenantOf = (request: FastifyRequest): string | undefined =>
      access === 'master' ? tenantIdOf(request) : undefined
    api.get(
      `${path}/:kind`,
      route(access, `List what is remembered of ${what}`, {
        params,
        querystring: searchedPageSchema,
        answer: pageSchema(rememberedSchema),
      }),
      (request) =>
        listRemembered(prisma, { tenantId: tenantOf(request), kind: request.params.kind }, request.query),
    )

    const querystring = z.object({
      key: z.string().min(1).max(1000).optional().describe('Without it, all of that kind'),
    })
    api.delete(
      `${path}/:kind`,
      route(access, `Forget ${what}`, { params, querystring, answer: countSchema }),
      async (request) => {
        const { kind } = request.params
        auditAs(request, `${kind}: ${request.query.key ?? 'all'}`)
        return {
          count: await forgetRemembered(prisma, { tenantId: tenantOf(request), kind }, request.query.key),
        }
      },
    )
  }
}
