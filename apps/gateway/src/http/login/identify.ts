import type { CookieSerializeOptions } from '@fastify/cookie'
import { rightsOf, type Session as SessionAnswer } from '@postern/shared'
import type { FastifyReply, FastifyRequest } from 'fastify'
import type { Account, Session } from '../../database/generated/client.ts'
import { NotLoggedIn } from '../../errors.ts'
import type { Proof } from '../../login/log-in.ts'
import { asProven, findSession, openSession } from '../../login/sessions.ts'
import { viewedAccount } from '../../login/switching.ts'
import { findToken } from '../../login/tokens.ts'
import { hasTwoStep, isTwoStepRequired } from '../../login/two-step.ts'
import type { ApiNeeds } from '../api.ts'

export interface Caller {
  /** With the rights of this request: a token's scope, or a login that is not built-in, may have lowered them. */
  account: Account
  /** The master who is looking through this account's view. */
  switchedFrom?: Account | undefined
  /** A token is sent on purpose, unlike a cookie, so it needs no check of the origin. */
  isBearer: boolean
  isReadOnly?: boolean
  session?: Session
  needsTwoStep?: boolean
}

type Needs = Pick<ApiNeeds, 'database' | 'environment' | 'layers'>

export const SESSION_COOKIE = 'postern_session'

async function callerOfSession(needs: Needs, session: Session, account: Account): Promise<Caller> {
  const needsTwoStep =
    session.method !== 'oidc' &&
    (await isTwoStepRequired(needs, account)) &&
    !(await hasTwoStep(needs.database.prisma, account))
  if (needsTwoStep || !session.viewedId) return { account, session, needsTwoStep, isBearer: false }
  const viewed = await viewedAccount(needs, account, session.viewedId)
  // Falling back to the master's own account would turn a change meant for the user on the master.
  if (!viewed) throw new NotLoggedIn('That view is no longer open to you. Log in again.')
  return { account: viewed, switchedFrom: account, session, isBearer: false }
}

export async function identify(needs: Needs, request: FastifyRequest): Promise<Caller> {
  const bearer = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1]
  if (bearer) {
    const token = await findToken(needs.database.prisma, bearer)
    if (!token) throw new NotLoggedIn('That token is wrong, has expired or has been revoked')
    return { ...token, isBearer: true }
  }
  const cookie = request.cookies[SESSION_COOKIE]
  const found = cookie && (await findSession(needs, cookie))
  if (!found) throw new NotLoggedIn('Log in first')
  return callerOfSession(needs, found.session, found.account)
}

export function describeCaller({ account, switchedFrom, needsTwoStep = false }: Caller): SessionAnswer {
  return {
    email: account.address,
    rights: rightsOf(account.type, account.isOperator),
    switchedFrom: switchedFrom?.address ?? null,
    needsTwoStep,
  }
}

/** Behind a TLS proxy the connection is plain, but the browser's Origin still tells. */
export function cookieOptions(
  { environment }: Needs,
  { headers, protocol }: FastifyRequest,
): CookieSerializeOptions {
  const secure =
    protocol === 'https' || [environment.publicUrl, headers.origin].some((url) => url?.startsWith('https:'))
  return { path: '/', httpOnly: true, sameSite: 'lax', secure }
}

export async function logIn(
  needs: Needs,
  reply: FastifyReply,
  proof: Proof,
  remember = false,
): Promise<SessionAnswer> {
  const { request } = reply
  const visit = { client: request.ip, browser: request.headers['user-agent'] ?? '', remember }
  const { token, session } = await openSession(needs, proof, visit)
  // Without a date, the cookie goes when the browser closes.
  const lifetime = session.isRemembered && { expires: session.expiresAt }
  reply.setCookie(SESSION_COOKIE, token, { ...cookieOptions(needs, request), ...lifetime })
  return describeCaller(await callerOfSession(needs, session, asProven(proof)))
}

export function forgetCookie(reply: FastifyReply): FastifyReply {
  return reply.clearCookie(SESSION_COOKIE, { path: '/' }).code(204).send()
}
