import { type Access, mayAccess, rightsOf } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import type { Account } from '../database/generated/client.ts'
import { Forbidden, NotLoggedIn } from '../errors.ts'
import type { Viewer } from '../jail/scope.ts'
import type { Api, ApiNeeds } from './api.ts'
import { type Caller, identify } from './login/identify.ts'

const callers = new WeakMap<FastifyRequest, Caller>()

export function callerOf(request: FastifyRequest): Caller {
  const caller = callers.get(request)
  if (!caller) throw new NotLoggedIn('Log in first')
  return caller
}

export const accountOf = (request: FastifyRequest): Account => callerOf(request).account

/** The only source of a tenant in a master's routes: never the request's own words. */
export const tenantIdOf = (request: FastifyRequest): string => accountOf(request).tenantId

export function viewerOf(request: FastifyRequest): Viewer {
  const { account, switchedFrom } = callerOf(request)
  return { kind: 'account', account, switchedFrom }
}

export const isReading = ({ method }: FastifyRequest): boolean => method === 'GET' || method === 'HEAD'

function isSameOrigin({ headers }: FastifyRequest, publicUrl: string | undefined): boolean {
  const origin = URL.parse(headers.origin ?? '')
  return (
    origin !== null && (origin.host === headers.host || origin.origin === URL.parse(publicUrl ?? '')?.origin)
  )
}

function requireAccess(caller: Caller, access: Access, request: FastifyRequest): void {
  const { type, isOperator } = caller.account
  if (!mayAccess(rightsOf(type, isOperator), access))
    throw new Forbidden(caller.isBearer ? 'This token may not do that' : 'Your account may not do that')
  if (caller.isReadOnly && !isReading(request)) throw new Forbidden('This token may only read')
  if (caller.needsTwoStep && access !== 'login') throw new Forbidden('Set up two-step login first')
}

/** Checks the login, the rights and the origin of every request to the API, before its body is read. */
export function guardApi(api: Api, needs: ApiNeeds): void {
  api.addHook('onRoute', ({ config, url }) => {
    if (!config?.access) throw new Error(`The route ${url} does not say who may call it`)
  })
  api.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store')
    const { access = 'operator' } = request.routeOptions.config
    const caller = access === 'public' ? undefined : await identify(needs, request)
    if (caller) {
      requireAccess(caller, access, request)
      callers.set(request, caller)
    }
    if (isReading(request) || caller?.isBearer) return
    // A script that logs in sends no Origin; a browser always does.
    const isScript = !caller && request.headers.origin === undefined
    if (!isScript && !isSameOrigin(request, needs.environment.publicUrl))
      throw new Forbidden('A request that changes something needs a same-origin Origin header')
  })
}
