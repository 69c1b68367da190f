import {
  AccountType,
  type MintedToken,
  mayAccess,
  type NewToken,
  rightsOf,
  TOKEN_SCOPES,
  type Token,
  type TokenScope,
} from '@postern/shared'
import { z } from 'zod'
import { hashToken, newToken } from '../accounts/login.ts'
import type { Transaction } from '../database/database.ts'
import type { Account, ApiToken } from '../database/generated/client.ts'
import { Forbidden, InputError, NotFound } from '../errors.ts'
import { isSuspended } from './sessions.ts'

/** Lets people and secret scanners tell what a leaked token is. */
const PREFIX = 'postern_'
const MOST_TOKENS = 100
const LAST_USE_GRAIN_MS = 60_000

const TYPE_OF_SCOPE: Record<TokenScope, number> = {
  jail: AccountType.userWithoutSettings,
  settings: AccountType.user,
  master: AccountType.master,
  operator: AccountType.master,
}

const scopeOf = (token: ApiToken): TokenScope => z.enum(TOKEN_SCOPES).parse(token.scope)

const describe = (token: ApiToken): Token => ({
  id: token.id,
  name: token.name,
  scope: scopeOf(token),
  isReadOnly: token.isReadOnly,
  createdAt: token.createdAt.toISOString(),
  lastUsedAt: token.lastUsedAt?.toISOString() ?? null,
  expiresAt: token.expiresAt?.toISOString() ?? null,
})

export async function mintToken(
  db: Transaction,
  account: Account,
  { days, ...wanted }: NewToken,
): Promise<MintedToken> {
  if (!mayAccess(rightsOf(account.type, account.isOperator), wanted.scope))
    throw new Forbidden(`A token has no more rights than its account, which lacks "${wanted.scope}"`)
  if ((await db.apiToken.count({ where: { accountId: account.id } })) >= MOST_TOKENS)
    throw new InputError(`An account has at most ${MOST_TOKENS} tokens. Revoke one first.`)
  const token = PREFIX + newToken()
  const expiresAt = days === null ? null : new Date(Date.now() + days * 86_400_000)
  const data = { ...wanted, accountId: account.id, tokenHash: hashToken(token), expiresAt }
  return { ...describe(await db.apiToken.create({ data })), token }
}

export async function listTokens(db: Transaction, { id }: Account): Promise<Token[]> {
  return (await db.apiToken.findMany({ where: { accountId: id }, orderBy: { id: 'desc' } })).map(describe)
}

/** Gives the revoked token's name. */
export async function revokeToken(db: Transaction, account: Account, id: string): Promise<string> {
  const token = (await listTokens(db, account)).find((each) => each.id === id)
  if (!token) throw new NotFound('There is no such token')
  await db.apiToken.deleteMany({ where: { id } })
  return token.name
}

/**
 * The account is weakened to the token's scope, so that every check that reads its type obeys the
 * scope too: a master's "jail" token reaches one jail, not the tenant's.
 */
function withinScope(account: Account, scope: TokenScope): Account {
  const type = TYPE_OF_SCOPE[scope]
  const isStronger = scope !== 'operator' && mayAccess(rightsOf(account.type), scope)
  return isStronger ? { ...account, type, isOperator: false } : account
}

export async function findToken(
  db: Transaction,
  text: string,
): Promise<{ account: Account; isReadOnly: boolean } | undefined> {
  const token = await db.apiToken.findUnique({
    where: { tokenHash: hashToken(text) },
    include: { account: true },
  })
  const now = new Date()
  if (!token || (token.expiresAt && token.expiresAt <= now)) return undefined
  const account = withinScope(token.account, scopeOf(token))
  if (!rightsOf(account.type).logIn || (await isSuspended(db, account))) return undefined
  if (now.getTime() - (token.lastUsedAt?.getTime() ?? 0) > LAST_USE_GRAIN_MS)
    await db.apiToken.updateMany({ where: { id: token.id }, data: { lastUsedAt: now } })
  return { account, isReadOnly: token.isReadOnly }
}
