import {
  auditItemSchema,
  dashboardQuerySchema,
  dashboardSchema,
  pageSchema,
  searchedPageSchema,
  trackingQuerySchema,
  trackingRecordSchema,
} from '@postern/shared'
import { listAudit } from '../../accounts/audit.ts'
import { summariseTraffic } from '../../jail/statistics.ts'
import { track } from '../../jail/tracking.ts'
import { accountOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { tenantInScope } from './breadth.ts'

export function addRecordRoutes(api: Api, needs: Pick<ApiNeeds, 'database' | 'catalogue'>): void {
  const { prisma } = needs.database
  api.get(
    '/dashboard',
    route('master', 'Count recent mail', { querystring: dashboardQuerySchema, answer: dashboardSchema }),
    (request) => summariseTraffic(needs, tenantInScope(request), request.query),
  )

  api.get(
    '/tracking',
    route('master', 'Say what happened to mail', {
      querystring: trackingQuerySchema,
      answer: pageSchema(trackingRecordSchema),
    }),
    async (request) => {
      const withUnowned = accountOf(request).isOperator || (await prisma.tenant.count({ take: 2 })) === 1
      return track(prisma, { tenantId: tenantInScope(request), withUnowned }, request.query)
    },
  )

  api.get(
    '/audit',
    route('master', 'Read the audit log', {
      querystring: searchedPageSchema,
      answer: pageSchema(auditItemSchema),
    }),
    (request) => listAudit(prisma, accountOf(request), request.query),
  )
}
