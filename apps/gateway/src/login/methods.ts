import { domainOf } from '@postern/analyzers'
import type { LoginMethod } from '@postern/shared'
import { isBuiltInPassword } from '../accounts/login.ts'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { messageOf, NotLoggedIn, TooManyAttempts } from '../errors.ts'
import { isDirectoryPassword } from '../ldap/bind.ts'
import type { Services } from '../services.ts'
import { askRadius } from './radius/ask.ts'

export type PasswordMethod = Exclude<LoginMethod, 'oidc'>

/** False for a wrong password; throws when it cannot tell. The password is never empty. */
type PasswordCheck = (services: Services, account: Account, password: string) => Promise<boolean>

const CHECKS: Record<PasswordMethod, PasswordCheck> = {
  directory: isDirectoryPassword,
  'built-in': (_services, account, password) => isBuiltInPassword(account, password),
  radius: async (services, account, password) => (await askRadius(services, account, password)).isAccepted,
}

export const BUILT_IN_DOMAIN = 1

/** By a domain's number in accounts.conf. */
const DOMAIN_METHODS: Record<number, PasswordMethod> = { 1: 'built-in', 2: 'directory', 3: 'radius' }

export async function methodOf(db: Transaction, account: Account): Promise<LoginMethod> {
  const required = { kind: 'oidc', settings: { path: ['isRequired'], equals: true } }
  if (await db.loginServer.count({ where: { tenantId: account.tenantId, ...required } })) return 'oidc'
  if (account.usesRadius) return 'radius'
  const domain = await db.domain.findUnique({ where: { name: domainOf(account.address) } })
  return DOMAIN_METHODS[domain?.login ?? BUILT_IN_DOMAIN] ?? 'built-in'
}

/** An operator always keeps a built-in password, since their rights need it. */
export async function usesBuiltIn(db: Transaction, account: Account): Promise<boolean> {
  return account.isOperator || (await methodOf(db, account)) === 'built-in'
}

/** The method that accepts this password, if one does. */
export async function checkPassword(
  services: Services,
  account: Account,
  password: string,
): Promise<PasswordMethod | undefined> {
  // Some servers take an empty password for an anonymous login, and report success.
  if (password === '') return undefined
  const method = await methodOf(services.database.prisma, account)
  // Built-in first, so that an operator's own password is not sent to a server that a master chose.
  if (method !== 'built-in' && account.isOperator && (await isBuiltInPassword(account, password)))
    return 'built-in'
  if (method === 'oidc') throw new NotLoggedIn('Your organisation logs in by single sign-on, not by password')
  try {
    return (await CHECKS[method](services, account, password)) ? method : undefined
  } catch (error) {
    if (error instanceof TooManyAttempts) throw error
    services.log.warn(
      { account: account.address, method, cause: messageOf(error) },
      'a password could not be checked',
    )
    throw new NotLoggedIn(
      'Your organisation’s login server could not check the password. Try again later, or tell whoever runs your mail.',
    )
  }
}
