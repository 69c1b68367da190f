import { foldAddress, splitAddress } from '@postern/analyzers'
import { type AccountAddition, type AccountChange, AccountType } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { Forbidden, InputError } from '../errors.ts'
import { accountInTenant, type DetailedAccount, editableAccount } from './account-list.ts'
import type { Actor } from './host-guard.ts'
import { createAccounts, ensureOperator, freeAddresses, lockAccounts, requireRoom } from './new-accounts.ts'

/** Call it under `lockAccounts`, after a change that took a master away. */
export async function requireMaster(tx: Transaction, tenantId: string): Promise<void> {
  if (!(await tx.account.findFirst({ where: { tenantId, type: AccountType.master } })))
    throw new InputError('The last master cannot be removed. Make another account a master first.')
}

/** Call it after a change that took an operator away. */
export async function requireOperator(tx: Transaction): Promise<void> {
  // Operators may be in different tenants, whose own locks do not meet.
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended('operators', 0))`
  if (!(await tx.account.findFirst({ where: { isOperator: true } })))
    throw new InputError('The last operator cannot be removed. Make another master an operator first.')
}

async function setAliases(
  tx: Transaction,
  account: DetailedAccount,
  typed: readonly string[],
): Promise<void> {
  const wanted = new Set(typed.map(foldAddress))
  const known = new Set(account.aliases.map(({ address }) => address))
  const gone = [...known].filter((address) => !wanted.has(address))
  await tx.alias.deleteMany({ where: { accountId: account.id, address: { in: gone } } })
  const added = await freeAddresses(
    tx,
    account.tenantId,
    [...wanted].filter((address) => !known.has(address)),
  )
  await tx.alias.createMany({ data: added.map((address) => ({ address, accountId: account.id })) })
}

/** Gives these addresses of an account the same names in the secondary domains, where those are free. */
async function addTwins(
  tx: Transaction,
  { id, tenantId }: Account,
  addresses: readonly string[],
): Promise<void> {
  const secondaries = await tx.domain.findMany({ where: { tenantId, primary: { not: null } } })
  const twins = addresses
    .map(splitAddress)
    .flatMap(({ local, domain }) =>
      secondaries.filter(({ primary }) => primary === domain).map(({ name }) => `${local}@${name}`),
    )
  const accounts = await tx.account.findMany({ where: { address: { in: twins } } })
  const free = twins.filter((twin) => !accounts.some(({ address }) => address === twin))
  await tx.alias.createMany({
    data: free.map((address) => ({ address, accountId: id })),
    skipDuplicates: true,
  })
}

/** The old address becomes an alias, so that no mail to it is refused. */
async function rename(tx: Transaction, account: Account, address: string): Promise<void> {
  await tx.alias.deleteMany({ where: { address, accountId: account.id } })
  await freeAddresses(tx, account.tenantId, [address])
  await tx.account.update({
    where: { id: account.id },
    data: { address, aliases: { create: { address: account.address } } },
  })
}

function operatorAfter(actor: Actor, account: Account, change: AccountChange): boolean {
  const isMaster = (change.type ?? account.type) === AccountType.master
  if (change.isOperator && !actor.isOperator) throw new Forbidden('Only an operator can make an operator')
  if (change.isOperator && !isMaster) throw new InputError('Only a master can be an operator')
  return isMaster && (change.isOperator ?? account.isOperator)
}

export async function changeAccount(
  tx: Transaction,
  actor: Actor,
  id: string,
  change: AccountChange,
): Promise<DetailedAccount> {
  const { tenantId } = actor
  await lockAccounts(tx, tenantId)
  const account = await editableAccount(tx, actor, id)
  const { type = account.type, usesRadius, aliases } = change
  const isOperator = operatorAfter(actor, account, change)
  if (account.type === AccountType.inactive && type !== AccountType.inactive)
    await requireRoom(tx, tenantId, 1)
  await tx.account.update({ where: { id }, data: { type, usesRadius, isOperator } })
  if (account.type === AccountType.master && type !== AccountType.master) await requireMaster(tx, tenantId)
  if (account.isOperator && !isOperator) await requireOperator(tx)
  if (type === AccountType.master && actor.isOperator) await ensureOperator(tx, account.address)

  if (aliases) await setAliases(tx, account, aliases)
  const address = foldAddress(change.address ?? account.address)
  if (address !== account.address) await rename(tx, account, address)
  const before = [account.address, ...account.aliases.map((alias) => alias.address)]
  const added = [address, ...(aliases ?? []).map(foldAddress)].filter((each) => !before.includes(each))
  await addTwins(tx, account, added)
  return accountInTenant(tx, actor, id)
}

export async function addAccount(
  tx: Transaction,
  actor: Actor,
  { address, type = AccountType.user, ...rest }: AccountAddition,
): Promise<DetailedAccount> {
  const [account] = await createAccounts(tx, actor.tenantId, [{ address, type }])
  if (!account) throw new Error(`${address} was not created`)
  await changeAccount(tx, actor, account.id, rest)
  await addTwins(tx, account, [account.address])
  return accountInTenant(tx, actor, account.id)
}

/** Its settings and lists go with it. Its held mail stays for the masters, and its deliveries go on. */
export async function removeAccount(tx: Transaction, actor: Actor, id: string): Promise<Account> {
  await lockAccounts(tx, actor.tenantId)
  const account = await editableAccount(tx, actor, id)
  await tx.account.delete({ where: { id } })
  if (account.type === AccountType.master) await requireMaster(tx, actor.tenantId)
  if (account.isOperator) await requireOperator(tx)
  return account
}
