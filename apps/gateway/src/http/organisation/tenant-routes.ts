import {
  claimItemSchema,
  masterLinkSchema,
  pageQuerySchema,
  pageSchema,
  searchedPageSchema,
  tenantAdditionSchema,
  tenantChangeSchema,
  tenantItemSchema,
} from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import { recordAudit } from '../../accounts/audit.ts'
import { claimById, listClaims } from '../../accounts/domain-proof.ts'
import { activateDomain } from '../../accounts/domains.ts'
import type { Transaction } from '../../database/database.ts'
import { slicePage } from '../../database/filters.ts'
import type { Account } from '../../database/generated/client.ts'
import { InputError } from '../../errors.ts'
import { createLink, mayHavePassword } from '../../login/links.ts'
import { exportTenant } from '../../tenants/export.ts'
import {
  appointMaster,
  changeTenant,
  createTenant,
  deleteTenant,
  describeChange,
  tenantById,
} from '../../tenants/lifecycle.ts'
import { listTenants } from '../../tenants/usage.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, idParams as params, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { asFile } from '../files.ts'

/** A tenant's own masters may know when an operator takes its mail, or lets someone in. */
function tellTenant(
  db: Transaction,
  request: FastifyRequest,
  tenantId: string,
  target: string,
): Promise<void> {
  return recordAudit(db, {
    tenantId,
    actor: 'operator',
    action: request.routeOptions.schema?.summary ?? '',
    target,
  })
}

function addClaimRoutes(api: Api, { database }: ApiNeeds): void {
  api.get(
    '/domain-claims',
    route('operator', 'List domains that wait for approval', {
      querystring: pageQuerySchema,
      answer: pageSchema(claimItemSchema),
    }),
    async (request) => slicePage(await listClaims(database.prisma), request.query),
  )

  api.post(
    '/domain-claims/:id/approval',
    route('operator', 'Approve a domain', { params }),
    async (request, reply) => {
      const claim = await claimById(database.prisma, request.params.id)
      await database.transaction((tx) => activateDomain(tx, claim))
      auditAs(request, `${claim.name} for ${claim.tenant.name}`)
      return reply.code(204).send()
    },
  )

  api.delete(
    '/domain-claims/:id',
    route('operator', 'Decline a domain', { params }),
    async (request, reply) => {
      const claim = await claimById(database.prisma, request.params.id)
      await database.prisma.domainClaim.deleteMany({ where: { id: claim.id } })
      await tellTenant(database.prisma, request, claim.tenantId, claim.name)
      auditAs(request, `${claim.name} for ${claim.tenant.name}`)
      return reply.code(204).send()
    },
  )
}

export function addTenantRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs
  const linkFor = async (tx: Transaction, master: Account | undefined): Promise<string | null> =>
    master && (await mayHavePassword(tx, master)) ? (await createLink(needs, tx, master)).url : null

  addClaimRoutes(api, needs)
  api.get(
    '/tenants',
    route('operator', 'List organisations with their usage', {
      querystring: searchedPageSchema,
      answer: pageSchema(tenantItemSchema),
    }),
    (request) => listTenants(database.prisma, request.query),
  )

  api.post(
    '/tenants',
    route('operator', 'Create an organisation', { body: tenantAdditionSchema, answer: masterLinkSchema }),
    (request) =>
      database.transaction(async (tx) => {
        const { tenant, master } = await createTenant(tx, request.body)
        auditAs(request, tenant.name)
        return { id: tenant.id, link: await linkFor(tx, master) }
      }),
  )

  api.patch(
    '/tenants/:id',
    route('operator', 'Change an organisation', { params, body: tenantChangeSchema }),
    async (request, reply) => {
      const { id } = await tenantById(database.prisma, request.params.id)
      auditAs(
        request,
        describeChange(await database.transaction((tx) => changeTenant(tx, id, request.body)), request.body),
      )
      return reply.code(204).send()
    },
  )

  api.post(
    '/tenants/:id/masters',
    route('operator', 'Appoint a master', {
      params,
      body: z.object({ address: z.string().max(320) }),
      answer: masterLinkSchema,
    }),
    (request) =>
      database.transaction(async (tx) => {
        const { id } = await tenantById(tx, request.params.id)
        const master = await appointMaster(tx, id, request.body.address)
        await tellTenant(tx, request, id, master.address)
        auditAs(request, master.address)
        return { id, link: await linkFor(tx, master) }
      }),
  )

  api.get(
    '/tenants/:id/export',
    route('operator', 'Export an organisation', { params }),
    async (request, reply) => {
      const tenant = await tenantById(database.prisma, request.params.id)
      await tellTenant(database.prisma, request, tenant.id, 'settings, lists and held mail')
      auditAs(request, tenant.name)
      return asFile(reply, 'application/gzip', `${tenant.name}.jsonl.gz`).send(exportTenant(needs, tenant))
    },
  )

  const querystring = z.object({ name: z.string().max(100).describe('Its name, as a safeguard') })
  api.delete(
    '/tenants/:id',
    route('operator', 'Delete an organisation', { params, querystring }),
    async (request, reply) => {
      const tenant = await tenantById(database.prisma, request.params.id)
      if (tenant.id === tenantIdOf(request))
        throw new InputError(`${accountOf(request).address} is in it, so you cannot delete it`)
      if (request.query.name.trim().toLowerCase() !== tenant.name)
        throw new InputError(`To delete it, type its short name: ${tenant.name}`)
      await database.transaction((tx) => deleteTenant(tx, tenant))
      auditAs(request, tenant.name)
      return reply.code(204).send()
    },
  )
}
