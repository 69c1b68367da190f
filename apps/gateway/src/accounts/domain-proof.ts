import type { Dns } from '@postern/analyzers'
import type { Database, Transaction } from '../database/database.ts'
import type { DomainClaim } from '../database/generated/client.ts'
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
