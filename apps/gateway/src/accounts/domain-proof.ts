import type { Dns } from '@postern/analyzers'
import type { ClaimItem } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import type { Database, Transaction } from '../database/database.ts'
import type { DomainClaim, Tenant } from '../database/generated/client.ts'
import { InputError, NotFound } from '../errors.ts'
import { recordAudit } from './audit.ts'
import { activateDomain, domainName, proofOf } from './domains.ts'

interface Needs {
  database: Database
  dns: Dns | undefined
}

const WATCH_DAYS = 7

export async function findClaim(db: Transaction, tenantId: string, name: string): Promise<DomainClaim> {
  const claim = await db.domainClaim.findFirst({ where: { tenantId, name: domainName(name) } })
  if (!claim) throw new NotFound(`There is no waiting domain ${name}`)
  return claim
}

export async function listClaims(db: Transaction): Promise<ClaimItem[]> {
  const claims = await db.domainClaim.findMany({ include: { tenant: true }, orderBy: { id: 'asc' } })
  return claims.map(({ id, name, tenant, createdAt }) => ({
    id,
    name,
    tenant: tenant.name,
    createdAt: createdAt.toISOString(),
  }))
}

export async function claimById(db: Transaction, id: string): Promise<DomainClaim & { tenant: Tenant }> {
  const claim = isUuid(id) && (await db.domainClaim.findUnique({ where: { id }, include: { tenant: true } }))
  if (!claim) throw new NotFound('That domain is no longer waiting')
  return claim
}

/** Makes the domain take effect if DNS has its record, and otherwise says what DNS has. */
export async function proveClaim({ database, dns }: Needs, claim: DomainClaim): Promise<void> {
  if (!dns) throw new InputError('DNS is off here, so ask the operator to approve the domain')
  const { name, value } = proofOf(claim)
  const { status, records } = await dns(name, 'TXT')
  if (status === 'failed') throw new InputError(`DNS gave no answer for ${name}. Try again in a moment.`)
  if (!records.some((pieces) => pieces.join('').trim() === value)) {
    const found = records.length > 0 ? 'has a TXT record, but with another value' : 'has no TXT record yet'
    throw new InputError(
      `${name} ${found}. A change can take an hour to show; Postern keeps looking for a week.`,
    )
  }
  await database.transaction((tx) => activateDomain(tx, claim))
}

export async function proveRecentClaims(needs: Needs): Promise<void> {
  const { prisma } = needs.database
  const where = { createdAt: { gt: new Date(Date.now() - WATCH_DAYS * 86_400_000) } }
  for (const claim of await prisma.domainClaim.findMany({ where })) {
    try {
      await proveClaim(needs, claim)
      await recordAudit(prisma, {
        tenantId: claim.tenantId,
        actor: 'Postern',
        action: 'Prove a domain by DNS',
        target: claim.name,
      })
    } catch (error) {
      if (!(error instanceof InputError)) throw error
    }
  }
}
