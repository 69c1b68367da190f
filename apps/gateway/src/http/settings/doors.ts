import type { Access } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { validate as isUuid } from 'uuid'
import { z } from 'zod'
import { findAccount } from '../../accounts/tenants.ts'
import { Forbidden, NotFound } from '../../errors.ts'
import type { Scope } from '../../settings/layers.ts'
import { accountOf, callerOf, isReading, tenantIdOf } from '../access.ts'
import type { ApiNeeds } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

/** The way to one layer. Every settings route exists once behind each door, and takes its scope from it alone. */
export interface Door {
  path: string
  access: Access
  /** Ends a route's summary. */
  whose: string
  hasModel: boolean
  scopeOf(request: FastifyRequest): Promise<Scope>
  /** A route's own path parameters, with the door's. */
  params<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape>
  /** Names a change in the audit log, which leaves out what people do to their own layer. */
  audit(request: FastifyRequest, what: string): void
}

export const userParams = z.object({
  user: z
    .string()
    .max(400)
    .regex(/^\P{Cc}*$/u)
    .describe('An account’s address or id'),
})

export async function userScopeOf(
  { database: { prisma } }: Pick<ApiNeeds, 'database'>,
  request: FastifyRequest,
  user: string,
): Promise<Scope> {
  const account = await (isUuid(user)
    ? prisma.account.findUnique({ where: { id: user } })
    : findAccount(prisma, user))
  if (account?.tenantId !== tenantIdOf(request)) throw new NotFound('There is no such account')
  if (account.isOperator && !accountOf(request).isOperator && !isReading(request))
    throw new Forbidden('Only an operator can change an operator’s account')
  return { tenantId: account.tenantId, accountId: account.id }
}

export function doorsOf(needs: ApiNeeds): Door[] {
  const plain: Pick<Door, 'hasModel' | 'params' | 'audit'> = {
    hasModel: true,
    params: (shape) => z.object(shape),
    audit: auditAs,
  }
  return [
    {
      ...plain,
      path: '/layers/me',
      access: 'settings',
      whose: 'one’s own',
      scopeOf: async (request) => ({ tenantId: tenantIdOf(request), accountId: accountOf(request).id }),
      audit(request, what) {
        if (callerOf(request).switchedFrom) auditAs(request, what)
      },
    },
    {
      ...plain,
      path: '/layers/users/:user',
      access: 'master',
      whose: 'a user’s',
      scopeOf: (request) => userScopeOf(needs, request, userParams.parse(request.params).user),
      // Only the door reads its own parameter, so routes need not see its type.
      params: (shape) => z.object({ ...(userParams.shape as object), ...shape }),
      audit: (request, what) => auditAs(request, `${userParams.parse(request.params).user}: ${what}`),
    },
    {
      ...plain,
      path: '/layers/tenant',
      access: 'master',
      whose: 'the organisation’s',
      scopeOf: async (request) => ({ tenantId: tenantIdOf(request) }),
    },
    {
      ...plain,
      path: '/layers/installation',
      access: 'operator',
      whose: 'the installation’s',
      hasModel: false,
      scopeOf: async () => ({}),
    },
  ]
}
