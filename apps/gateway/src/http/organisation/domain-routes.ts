import {
  domainAdditionSchema,
  domainChangeSchema,
  domainItemSchema,
  pageQuerySchema,
  pageSchema,
} from '@postern/shared'
import { z } from 'zod'
import { findClaim, proveClaim } from '../../accounts/domain-proof.ts'
import { addDomain, changeDomain, listDomains, removeDomain } from '../../accounts/domains.ts'
import { slicePage } from '../../database/filters.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

const params = z.object({ name: z.string().max(255) })

export function addDomainRoutes(api: Api, needs: Pick<ApiNeeds, 'database' | 'dns'>): void {
  const { database } = needs
  api.get(
    '/domains',
    route('master', 'List domains', { querystring: pageQuerySchema, answer: pageSchema(domainItemSchema) }),
    async (request) => slicePage(await listDomains(database.prisma, tenantIdOf(request)), request.query),
  )

  api.post(
    '/domains',
    route('master', 'Add a domain', { body: domainAdditionSchema, answer: domainItemSchema }),
    async (request) => {
      const domain = await database.transaction((tx) => addDomain(tx, accountOf(request), request.body))
      auditAs(request, domain.name)
      return domain
    },
  )

  api.patch(
    '/domains/:name',
    route('master', 'Change a domain', { params, body: domainChangeSchema }),
    async (request, reply) => {
      await database.transaction((tx) =>
        changeDomain(tx, tenantIdOf(request), request.params.name, request.body),
      )
      return reply.code(204).send()
    },
  )

  api.post(
    '/domains/:name/proof',
    route('master', 'Prove a domain by DNS', { params }),
    async (request, reply) => {
      await proveClaim(needs, await findClaim(database.prisma, tenantIdOf(request), request.params.name))
      return reply.code(204).send()
    },
  )

  api.delete('/domains/:name', route('master', 'Remove a domain', { params }), async (request, reply) => {
    await database.transaction((tx) => removeDomain(tx, tenantIdOf(request), request.params.name))
    return reply.code(204).send()
  })
}
