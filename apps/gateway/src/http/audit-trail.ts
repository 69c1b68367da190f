import type { FastifyRequest } from 'fastify'
import { recordAudit } from '../accounts/audit.ts'
import { callerOf, isReading } from './access.ts'
import type { Api, ApiNeeds } from './api.ts'

const targets = new WeakMap<FastifyRequest, string | null>()

/**
 * Names what a request acted on, and has it audited whoever made it. Never pass a secret.
 * Null keeps out of the log a POST that changes nothing, such as a preview.
 */
export function auditAs(request: FastifyRequest, target: string | null): void {
  targets.set(request, target)
}

/** Records every change made with a master's or an operator's rights, or in another user's view. */
export function keepAuditTrail(api: Api, { database }: Pick<ApiNeeds, 'database'>): void {
  api.addHook('onSend', async (request, reply) => {
    const { config, schema } = request.routeOptions
    const target = targets.get(request)
    if (reply.statusCode >= 400 || config.access === 'public' || target === null) return
    const { account, switchedFrom } = callerOf(request)
    const isPrivileged = config.access === 'master' || config.access === 'operator' || switchedFrom
    if (target === undefined && (isReading(request) || !isPrivileged)) return
    await recordAudit(database.prisma, {
      tenantId: account.tenantId,
      actor: switchedFrom ? `${switchedFrom.address} as ${account.address}` : account.address,
      action: schema?.summary ?? request.method,
      forOperators: config.access === 'operator',
      target: target ?? Object.values(request.params ?? {}).join(' '),
    })
  })
}
