import { randomBytes } from 'node:crypto'
import { foldDomain, isDomain } from '@postern/analyzers'
import type { DomainAddition, DomainChange, DomainItem } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Domain, DomainClaim } from '../database/generated/client.ts'
import { InputError, NotFound } from '../errors.ts'
import { counted } from '../settings/transfer.ts'
import type { Actor } from './host-guard.ts'
import { lockAccounts } from './new-accounts.ts'

type DomainFields = Pick<Domain, 'tenantId' | 'name' | 'primary' | 'login'>

const MOST_CLAIMS = 100

export function proofOf({ name, token }: DomainClaim): { name: string; value: string } {
  return { name: `_postern.${name}`, value: `postern-domain=${token}` }
}

export function domainName(text: string): string {
  const name = foldDomain(text.trim().replace(/^@/, ''))
  if (!isDomain(name)) throw new InputError(`"${text}" is not a domain`)
  return name
}

export async function listDomains(db: Transaction, tenantId: string): Promise<DomainItem[]> {
  const active = await db.$queryRaw<DomainItem[]>`
    SELECT name, "primary", login, coalesce(accounts, 0) AS accounts, NULL AS proof FROM domains LEFT JOIN (
      SELECT split_part(address, '@', 2) AS name, count(*)::int AS accounts FROM accounts
      WHERE "tenantId" = ${tenantId}::uuid GROUP BY 1) AS counts USING (name)
    WHERE "tenantId" = ${tenantId}::uuid ORDER BY coalesce("primary", name), "primary" NULLS FIRST, name`
  const claims = await db.domainClaim.findMany({ where: { tenantId }, orderBy: { name: 'asc' } })
  const waiting = claims.map((claim) => {
    const { name, primary, login } = claim
    return { name, primary, login, accounts: 0, proof: proofOf(claim) }
  })
  return [...waiting, ...active]
}

/** In the order in which imports take these locks. */
async function lockDomains(tx: Transaction, tenantId: string): Promise<void> {
  await lockAccounts(tx, tenantId)
  await tx.$executeRaw`LOCK TABLE domains IN SHARE ROW EXCLUSIVE MODE`
}

async function requireFree(tx: Transaction, tenantId: string, name: string): Promise<void> {
  const holder = await tx.domain.findUnique({ where: { name } })
  if (holder)
    throw new InputError(
      holder.tenantId === tenantId
        ? `${name} is already one of your domains`
        : `${name} is already in use on this installation`,
    )
}

async function requirePrimary(tx: Transaction, { tenantId, name, primary }: DomainFields): Promise<void> {
  if (primary === null) return
  if (primary === name || !(await tx.domain.findFirst({ where: { tenantId, name: primary, primary: null } })))
    throw new InputError(`${primary} is not another of your primary domains`)
  if (await tx.domain.findFirst({ where: { primary: name } }))
    throw new InputError(`${name} has secondary domains of its own`)
}

/** Every address of the primary domain gets its twin, unless that is taken. */
async function mirrorAddresses(tx: Transaction, { tenantId, name, primary }: DomainFields): Promise<void> {
  if (primary === null) return
  await tx.$executeRaw`
    INSERT INTO aliases (address, "accountId") SELECT twin, id FROM (
      SELECT split_part(own, '@', 1) || '@' || ${name} AS twin, id FROM accounts,
        unnest(address || ARRAY(SELECT address FROM aliases WHERE "accountId" = accounts.id)) AS own
      WHERE "tenantId" = ${tenantId}::uuid AND split_part(own, '@', 2) = ${primary}) AS twins
    WHERE NOT EXISTS (SELECT FROM accounts WHERE address = twin) ON CONFLICT DO NOTHING`
}

/** Makes a domain take effect, which ends everyone's claims to it. */
export async function activateDomain(
  tx: Transaction,
  { tenantId, name, primary, login }: DomainFields,
): Promise<void> {
  const domain = { tenantId, name, primary, login }
  await lockDomains(tx, tenantId)
  await requireFree(tx, tenantId, name)
  await requirePrimary(tx, domain)
  await tx.domain.create({ data: domain })
  await tx.domainClaim.deleteMany({ where: { name } })
  await mirrorAddresses(tx, domain)
}

/** An operator's domain takes effect at once. A master's is only a claim, which keeps nobody else from the name. */
export async function addDomain(
  tx: Transaction,
  actor: Actor,
  addition: DomainAddition,
): Promise<DomainItem> {
  const { tenantId } = actor
  const name = domainName(addition.name)
  const fields = {
    name,
    primary: addition.primary ? domainName(addition.primary) : null,
    login: addition.login ?? 1,
  }
  const domain = { ...fields, tenantId }
  if (actor.isOperator) {
    await activateDomain(tx, domain)
    return { ...fields, accounts: 0, proof: null }
  }
  await requireFree(tx, tenantId, name)
  await requirePrimary(tx, domain)
  if ((await tx.domainClaim.count({ where: { tenantId } })) >= MOST_CLAIMS)
    throw new InputError(`${MOST_CLAIMS} domains are waiting already. Prove or remove some first.`)
  const claim = await tx.domainClaim.upsert({
    where: { tenantId_name: { tenantId, name } },
    create: { ...domain, token: randomBytes(16).toString('hex') },
    update: fields,
  })
  return { ...fields, accounts: 0, proof: proofOf(claim) }
}

async function ownDomain(tx: Transaction, tenantId: string, typed: string): Promise<Domain> {
  const domain = await tx.domain.findFirst({ where: { tenantId, name: domainName(typed) } })
  if (!domain) throw new NotFound(`There is no domain ${typed}`)
  return domain
}

export async function changeDomain(
  tx: Transaction,
  tenantId: string,
  name: string,
  change: DomainChange,
): Promise<void> {
  await lockDomains(tx, tenantId)
  const before = await ownDomain(tx, tenantId, name)
  const { primary = before.primary, login = before.login } = change
  const data = primary ? { primary: domainName(primary), login: 1 } : { primary: null, login }
  await requirePrimary(tx, { ...before, ...data })
  await tx.domain.update({ where: { name: before.name }, data })
  if (data.primary !== before.primary) await mirrorAddresses(tx, { ...before, ...data })
}

/** Its aliases go with it. */
export async function removeDomain(tx: Transaction, tenantId: string, typed: string): Promise<void> {
  if ((await tx.domainClaim.deleteMany({ where: { tenantId, name: domainName(typed) } })).count > 0) return
  await lockDomains(tx, tenantId)
  const { name } = await ownDomain(tx, tenantId, typed)
  const accounts = (await listDomains(tx, tenantId)).find((domain) => domain.name === name)?.accounts
  if (accounts)
    throw new InputError(`${name} still has ${counted(accounts, 'account')}. Rename or remove them first.`)
  if (await tx.domain.findFirst({ where: { primary: name } }))
    throw new InputError(`${name} still has secondary domains. Remove them first.`)
  await tx.$executeRaw`DELETE FROM aliases USING accounts WHERE "accountId" = accounts.id
    AND "tenantId" = ${tenantId}::uuid AND split_part(aliases.address, '@', 2) = ${name}`
  await tx.domain.delete({ where: { name } })
}
