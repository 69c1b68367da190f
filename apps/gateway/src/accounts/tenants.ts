import { foldAddress } from '@postern/analyzers'
import type { Transaction } from '../database/database.ts'
import type { Account, Tenant } from '../database/generated/client.ts'
import { InputError, NotFound } from '../errors.ts'

const FIRST_TENANT = 'default'

export async function addTenant(db: Transaction, name: string): Promise<Tenant> {
  const folded = name.trim().toLowerCase()
  if (!/^[\p{L}\p{N}][\p{L}\p{N} ._&-]{0,62}$/u.test(folded)) {
    throw new InputError(`"${name}" is not a tenant name: use up to 63 letters, digits, spaces and . _ & -`)
  }
  const { count } = await db.tenant.createMany({ data: { name: folded }, skipDuplicates: true })
  if (count === 0) throw new InputError(`The tenant "${folded}" exists already`)
  return db.tenant.findUniqueOrThrow({ where: { name: folded } })
}

/** The named tenant; without a name the only one, which is created on first use. */
export async function chooseTenant(db: Transaction, name: string | undefined): Promise<Tenant> {
  if (name !== undefined) {
    const named = await db.tenant.findUnique({ where: { name: name.trim().toLowerCase() } })
    if (!named) throw new NotFound(`There is no tenant "${name}". Create it with \`postern tenant add\`.`)
    return named
  }
  const [only, another] = await db.tenant.findMany({ take: 2 })
  if (another) throw new InputError('There are several tenants: name one with --tenant')
  if (only) return only
  await db.tenant.createMany({ data: { name: FIRST_TENANT }, skipDuplicates: true })
  return db.tenant.findUniqueOrThrow({ where: { name: FIRST_TENANT } })
}

/** The account that has this address or alias. */
export async function findAccount(db: Transaction, address: string): Promise<Account | undefined> {
  const folded = foldAddress(address)
  const account = await db.account.findUnique({ where: { address: folded } })
  return (
    account ?? (await db.alias.findUnique({ where: { address: folded }, select: { account: true } }))?.account
  )
}

export async function requireAccount(
  db: Transaction,
  address: string,
  tenantName: string | undefined,
): Promise<Account> {
  const account = await findAccount(db, address)
  const tenant = tenantName === undefined ? undefined : await chooseTenant(db, tenantName)
  if (!account || (tenant && account.tenantId !== tenant.id)) {
    throw new NotFound(`There is no account ${address}${tenant ? ` in the tenant "${tenant.name}"` : ''}`)
  }
  return account
}
