import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import { accountOfSession, openSession, SESSION_SECONDS } from '../accounts/login.ts'
import type { Database } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { Forbidden, NotLoggedIn } from '../errors.ts'
import type { Viewer } from '../jail/scope.ts'

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Every other route needs a login, so that forgetting this closes a route and never opens one. */
    isPublic?: boolean
  }
}

export const SESSION_COOKIE = 'postern_session'

const accounts = new WeakMap<FastifyRequest, Account>()

export function accountOf(request: FastifyRequest): Account {
  const account = accounts.get(request)
  if (!account) throw new NotLoggedIn('Log in first')
  return account
}

export function viewerOf(request: FastifyRequest): Viewer {
  return { kind: 'account', account: accountOf(request) }
}

export async function logIn(
  database: Database,
  reply: FastifyReply,
  account: Account,
  publicUrl: string | undefined,
): Promise<void> {
  const token = await openSession(database.prisma, account)
  const secure = Boolean(publicUrl?.startsWith('https:'))
  reply.setCookie(SESSION_COOKIE, token, {
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure,
    maxAge: SESSION_SECONDS,
  })
}

function isSameOrigin({ headers }: FastifyRequest, publicUrl: string | undefined): boolean {
  const origin = URL.parse(headers.origin ?? '')
  return (
    origin !== null && (origin.host === headers.host || origin.origin === URL.parse(publicUrl ?? '')?.origin)
  )
}

/** Checks the login and the origin of every request to the API, before its body is read. */
export function guardApi(api: Api, database: Database, publicUrl: string | undefined): void {
  api.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store')
    const { isPublic } = request.routeOptions.config
    const token = request.cookies[SESSION_COOKIE]
    const account = token && !isPublic ? await accountOfSession(database.prisma, token) : undefined
    if (account) accounts.set(request, account)
    else if (!isPublic) throw new NotLoggedIn('Log in first')
    if (request.method === 'GET' || request.method === 'HEAD') return
    // A script that logs in sends no Origin; a browser always does.
    const isScriptLogin = isPublic && request.headers.origin === undefined
    if (!isScriptLogin && !isSameOrigin(request, publicUrl))
      throw new Forbidden('A request that changes something needs a same-origin Origin header')
  })
}
