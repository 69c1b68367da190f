import { domainOf, foldAddress, isAddress } from '@postern/analyzers'
import { AccountType, type GroupTypes, rightsOf, typeOfGroups } from '@postern/shared'
import { recordAudit } from '../../accounts/audit.ts'
import { createAccounts, lockAccounts } from '../../accounts/new-accounts.ts'
import type { Database, Transaction } from '../../database/database.ts'
import type { Account } from '../../database/generated/client.ts'
import { NotLoggedIn } from '../../errors.ts'

/** What a provider says of someone. */
export interface Identity {
  email: string
  isVerified: boolean
  groups: string[]
}

const ASK = 'Ask whoever runs your mail.'

/** The address of the account that an identity names, which need not exist yet. */
async function ownAddress(
  tx: Transaction,
  tenantId: string,
  { email, isVerified }: Identity,
): Promise<string> {
  const given = foldAddress(email)
  if (!isVerified || !isAddress(given))
    throw new NotLoggedIn(`Your provider gave no verified email address for you. ${ASK}`)
  const domain = await tx.domain.findUnique({ where: { name: domainOf(given), tenantId } })
  if (!domain) throw new NotLoggedIn(`${given} is not in one of your organisation’s domains`)
  if (await tx.account.count({ where: { address: given } })) return given
  const address = domain.primary ? given.replace(/[^@]*$/, domain.primary) : given
  // A leaver's address often becomes a colleague's alias, and must not open that colleague's jail.
  if (await tx.alias.count({ where: { address: { in: [given, address] } } }))
    throw new NotLoggedIn(`${given} is an alias, and single sign-on needs an account’s own address. ${ASK}`)
  return address
}

/** Groups never demote an operator or the last master, and never revive an inactive account. */
async function keepsItsType(tx: Transaction, { tenantId, type, isOperator }: Account): Promise<boolean> {
  if (isOperator || type === AccountType.inactive) return true
  return type === AccountType.master && (await tx.account.count({ where: { tenantId, type } })) === 1
}

async function withType(
  tx: Transaction,
  tenantId: string,
  address: string,
  type: number,
): Promise<Account | undefined> {
  await lockAccounts(tx, tenantId)
  const known = await tx.account.findUnique({ where: { address, tenantId } })
  if (known && (known.type === type || (await keepsItsType(tx, known)))) return known
  const action = known ? 'Change an account’s type by its groups' : 'Create an account by its groups'
  await recordAudit(tx, { tenantId, actor: 'single sign-on', action, target: `${address}=${type}` })
  if (known) return tx.account.update({ where: { address }, data: { type } })
  return (await createAccounts(tx, tenantId, [{ address, type }]))[0]
}

/** Without a mapping, only existing accounts log in. With one, the groups decide, and create the account if need be. */
export async function accountOfIdentity(
  database: Database,
  tenantId: string,
  mapping: GroupTypes,
  identity: Identity,
): Promise<Account> {
  const account = await database.transaction(async (tx) => {
    const address = await ownAddress(tx, tenantId, identity)
    if (mapping.length === 0) return tx.account.findUnique({ where: { address, tenantId } })
    const type = typeOfGroups(mapping, identity.groups)
    if (type === undefined) throw new NotLoggedIn(`None of your groups may use Postern. ${ASK}`)
    const mapped = await withType(tx, tenantId, address, type)
    return rightsOf(type).logIn ? mapped : undefined
  })
  if (!account || !rightsOf(account.type).logIn)
    throw new NotLoggedIn(`${foldAddress(identity.email)} has no account that may log in. ${ASK}`)
  return account
}
