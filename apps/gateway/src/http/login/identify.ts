import type { FastifyReply, FastifyRequest } from 'fastify'
import { accountOfSession, openSession, SESSION_SECONDS } from '../../accounts/login.ts'
import type { Account } from '../../database/generated/client.ts'
import { NotLoggedIn } from '../../errors.ts'
import type { ApiNeeds } from '../api.ts'

export interface Caller {
  account: Account
  /** The master who is looking through this account's view. */
  switchedFrom?: Account | undefined
  /** A token is sent on purpose, unlike a cookie, so it needs no check of the origin. */
  isBearer: boolean
}

type Needs = Pick<ApiNeeds, 'database' | 'environment'>

export const SESSION_COOKIE = 'postern_session'

export async function identify({ database }: Needs, request: FastifyRequest): Promise<Caller> {
  const token = request.cookies[SESSION_COOKIE]
  const account = token && (await accountOfSession(database.prisma, token))
  if (!account) throw new NotLoggedIn('Log in first')
  return { account, isBearer: false }
}

export async function logIn(
  { database, environment }: Needs,
  reply: FastifyReply,
  account: Account,
): Promise<void> {
  reply.setCookie(SESSION_COOKIE, await openSession(database.prisma, account), {
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: Boolean(environment.publicUrl?.startsWith('https:')),
    maxAge: SESSION_SECONDS,
  })
}
