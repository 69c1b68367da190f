import { LOGIN_METHODS, type OwnLogin, rightsOf } from '@postern/shared'
import { z } from 'zod'
import { hashToken, newToken } from '../accounts/login.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { Account, Prisma, Session } from '../database/generated/client.ts'
import { NotFound, NotLoggedIn } from '../errors.ts'
import type { Services } from '../services.ts'
import type { Proof } from './log-in.ts'
import { loginSection } from './section.ts'

type Needs = Pick<Services, 'database' | 'layers'>

export interface Visit {
  client: string
  browser: string
  remember: boolean
}

const SESSION_MS = 12 * 3_600_000
const REMEMBERED_MS = 30 * 86_400_000

export const methodOfSession = ({ method }: Session): Proof['method'] => z.enum(LOGIN_METHODS).parse(method)

/** An operator stays in, or nobody could lift the suspension. */
export async function isSuspended(db: Transaction, { tenantId, isOperator }: Account): Promise<boolean> {
  return !isOperator && (await db.tenant.count({ where: { id: tenantId, suspended: true } })) > 0
}

/** Masters choose the other login servers, so only the built-in login carries an operator's rights. */
export function asProven({ account, method }: Proof): Account {
  return method === 'built-in' ? account : { ...account, isOperator: false }
}

export async function openSession(
  { database: { prisma }, layers }: Needs,
  proof: Proof,
  visit: Visit,
): Promise<{ token: string; session: Session }> {
  const { id, tenantId } = proof.account
  if (await isSuspended(prisma, asProven(proof)))
    throw new NotLoggedIn('Your organisation is suspended. Ask whoever runs its mail.')
  const isRemembered = visit.remember && (await layers.read(loginSection, { tenantId })).allowRemember
  const token = newToken()
  const session = await prisma.session.create({
    data: {
      tokenHash: hashToken(token),
      accountId: id,
      method: proof.method,
      isRemembered,
      client: visit.client,
      browser: cleanLine(visit.browser, 300),
      expiresAt: new Date(Date.now() + (isRemembered ? REMEMBERED_MS : SESSION_MS)),
    },
  })
  return { token, session }
}

/** A ban on "remember me" also holds for the logins that were made before it. */
async function stillOpen({ layers }: Needs, { id, tenantId }: Account): Promise<Prisma.SessionWhereInput> {
  const { allowRemember } = await layers.read(loginSection, { tenantId })
  const recent = { createdAt: { gt: new Date(Date.now() - SESSION_MS) } }
  return { accountId: id, expiresAt: { gt: new Date() }, ...(!allowRemember && recent) }
}

export async function findSession(
  needs: Needs,
  token: string,
): Promise<{ session: Session; account: Account } | undefined> {
  const { prisma } = needs.database
  const tokenHash = hashToken(token)
  const owner = await prisma.account.findFirst({ where: { sessions: { some: { tokenHash } } } })
  if (!owner || !rightsOf(owner.type).logIn) return undefined
  const session = await prisma.session.findFirst({ where: { tokenHash, ...(await stillOpen(needs, owner)) } })
  if (!session) return undefined
  const account = asProven({ account: owner, method: methodOfSession(session) })
  return (await isSuspended(prisma, account)) ? undefined : { session, account }
}

const ID_LENGTH = 16

export async function listSessions(
  needs: Needs,
  account: Account,
  current?: Session,
): Promise<OwnLogin['sessions']> {
  const sessions = await needs.database.prisma.session.findMany({
    where: await stillOpen(needs, account),
    orderBy: { createdAt: 'desc' },
    take: 100,
  })
  return sessions.map((session) => ({
    id: session.tokenHash.slice(0, ID_LENGTH),
    method: methodOfSession(session),
    client: session.client,
    browser: session.browser,
    createdAt: session.createdAt.toISOString(),
    isRemembered: session.isRemembered,
    isCurrent: session.tokenHash === current?.tokenHash,
  }))
}

export async function closeSession(db: Transaction, account: Account, id: string): Promise<void> {
  const where = { accountId: account.id, tokenHash: { startsWith: id } }
  const isClosed =
    /^[\da-f]+$/.test(id) && id.length >= ID_LENGTH && (await db.session.deleteMany({ where })).count > 0
  if (!isClosed) throw new NotFound('There is no such login')
}

export async function closeOtherSessions(db: Transaction, { accountId, tokenHash }: Session): Promise<void> {
  await db.session.deleteMany({ where: { accountId, tokenHash: { not: tokenHash } } })
}

export async function signOutEverywhere(
  db: Transaction,
  { id }: Account,
  revokeTokens: boolean,
): Promise<void> {
  await db.session.deleteMany({ where: { accountId: id } })
  if (revokeTokens) await db.apiToken.deleteMany({ where: { accountId: id } })
}
