import type { FastifyRequest } from 'fastify'
import { Forbidden } from '../../errors.ts'
import { accountOf, tenantIdOf } from '../access.ts'

/** The caller's tenant; or undefined, which means every tenant, for an operator who asks for that. */
export function tenantInScope(
  request: FastifyRequest & { query: { scope: 'tenant' | 'installation' } },
): string | undefined {
  if (request.query.scope === 'tenant') return tenantIdOf(request)
  if (!accountOf(request).isOperator) throw new Forbidden('Only an operator can see the whole installation')
  return undefined
}
