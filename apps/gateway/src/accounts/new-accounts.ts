import { domainOf, foldAddress, isAddress } from '@postern/analyzers'
import { ACCOUNT_TYPES, AccountType } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Account, Prisma } from '../database/generated/client.ts'
import { InputError } from '../errors.ts'
import { welcomeNewAccounts } from '../login/welcome-queue.ts'

export type NewAccount = Omit<Prisma.AccountCreateManyInput, 'tenantId' | 'isOperator'>

export class TooManyAccounts extends InputError {}

/** Changes to one tenant's accounts take turns, so that each checks what the one before it stored. */
export async function lockAccounts(tx: Transaction, tenantId: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`accounts ${tenantId}`}, 0))`
}

/** Throws unless this many more accounts may become active. Inactive ones do not count. */
export async function requireRoom(tx: Transaction, tenantId: string, more: number): Promise<void> {
  const { maxAccounts } = await tx.tenant.findUniqueOrThrow({ where: { id: tenantId } })
  if (maxAccounts === null || more <= 0) return
  const active = await tx.account.count({ where: { tenantId, type: { not: AccountType.inactive } } })
  if (active + more > maxAccounts)
    throw new TooManyAccounts(
      `That would make ${active + more} active accounts, and the limit is ${maxAccounts}. Make one inactive, or ask the operator to raise the limit.`,
    )
}

/** Folds addresses for new accounts or aliases, and throws unless each is free and in the tenant's own domains. */
export async function freeAddresses(
  tx: Transaction,
  tenantId: string,
  typed: readonly string[],
): Promise<string[]> {
  const domains = new Set((await tx.domain.findMany({ where: { tenantId } })).map(({ name }) => name))
  const addresses = new Set<string>()
  for (const text of typed) {
    const address = foldAddress(text)
    if (!isAddress(address) || address.includes('*')) throw new InputError(`"${text}" is not an address`)
    if (!domains.has(domainOf(address)))
      throw new InputError(`${domainOf(address)} is not one of your domains: add the domain first`)
    if (addresses.has(address)) throw new InputError(`${address} is given twice`)
    addresses.add(address)
  }
  const [taken] = await tx.$queryRaw<{ address: string; what: string }[]>`
    WITH wanted AS (SELECT unnest(${[...addresses]}::text[]) AS address)
    SELECT address, 'an account' AS what FROM accounts JOIN wanted USING (address)
    UNION ALL SELECT address, 'an alias' FROM aliases JOIN wanted USING (address) LIMIT 1`
  if (taken) throw new InputError(`${taken.address} is already ${taken.what}`)
  return [...addresses]
}

/** The one way in which accounts come to be. Call it in a transaction; it creates all of them or none. */
export async function createAccounts(
  tx: Transaction,
  tenantId: string,
  accounts: readonly NewAccount[],
): Promise<Account[]> {
  if (accounts.length === 0) return []
  const unknown = accounts.find(({ type }) => !ACCOUNT_TYPES.includes(type))
  if (unknown) throw new InputError(`${unknown.type} is not an account type: use ${ACCOUNT_TYPES.join(', ')}`)
  await lockAccounts(tx, tenantId)
  await freeAddresses(
    tx,
    tenantId,
    accounts.map(({ address }) => address),
  )
  await requireRoom(tx, tenantId, accounts.filter(({ type }) => type !== AccountType.inactive).length)
  const created = await tx.account.createManyAndReturn({
    data: accounts.map((account) => ({ ...account, tenantId, address: foldAddress(account.address) })),
  })
  await welcomeNewAccounts(tx, tenantId, created)
  return created
}

/** The first master of an installation is also its first operator. */
export async function ensureOperator(tx: Transaction, masterAddress: string): Promise<void> {
  if (await tx.account.findFirst({ where: { isOperator: true }, select: { id: true } })) return
  await tx.account.update({ where: { address: masterAddress }, data: { isOperator: true } })
}
