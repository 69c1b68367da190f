import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import {
  alertSchema,
  breadthSchema,
  checkupSchema,
  pageQuerySchema,
  pageSchema,
  statisticsFileSchema,
  statisticsQuerySchema,
} from '@postern/shared'
import { z } from 'zod'
import { listAlerts } from '../alerts/episodes.ts'
import { slicePage } from '../database/filters.ts'
import { examine } from '../doctor/doctor.ts'
import { queueTestMessage } from '../doctor/test-message.ts'
import { NotFound } from '../errors.ts'
import { statisticsCsv } from '../monitoring/statistics-csv.ts'
import { listStatisticsFiles, statisticsFolder } from '../monitoring/statistics-files.ts'
import { accountOf, tenantIdOf } from './access.ts'
import { type Api, type ApiNeeds, route } from './api.ts'
import { auditAs } from './audit-trail.ts'
import { asFile } from './files.ts'
import { tenantInScope } from './organisation/breadth.ts'

function addStatisticsRoutes(api: Api, { database, environment }: ApiNeeds): void {
  api.get(
    '/statistics/csv',
    route('master', 'Count mail by period or by recipient, as CSV', { querystring: statisticsQuerySchema }),
    async (request, reply) => {
      const csv = await statisticsCsv(database, tenantInScope(request), request.query)
      return asFile(reply, 'text/csv; charset=utf-8', `mail-by-${request.query.by}.csv`).send(csv)
    },
  )

  api.get(
    '/statistics/files',
    route('operator', 'List this node’s statistics files', {
      querystring: pageQuerySchema,
      answer: pageSchema(statisticsFileSchema),
    }),
    async (request) => slicePage(await listStatisticsFiles(environment), request.query),
  )

  api.get(
    '/statistics/files/:name',
    route('operator', 'Download a statistics file', { params: z.object({ name: z.string().max(100) }) }),
    async (request, reply) => {
      const file = (await listStatisticsFiles(environment)).find(({ name }) => name === request.params.name)
      if (!file) throw new NotFound('This node has no such statistics file')
      return asFile(reply, 'text/plain; charset=utf-8', file.name).send(
        createReadStream(join(statisticsFolder(environment), file.name)),
      )
    },
  )
}

export function addHealthRoutes(api: Api, needs: ApiNeeds): void {
  api.get(
    '/alerts',
    route('master', 'List the troubles that last', {
      querystring: pageQuerySchema,
      answer: pageSchema(alertSchema),
    }),
    async (request) => {
      const tenantId = accountOf(request).isOperator ? undefined : tenantIdOf(request)
      return slicePage(await listAlerts(needs.database.prisma, tenantId), request.query)
    },
  )

  // Not a GET, since it connects to other servers.
  api.post(
    '/doctor',
    route('master', 'Check the set-up', { querystring: breadthSchema, answer: checkupSchema }),
    async (request) => {
      auditAs(request, null)
      const reach = { tenantId: tenantInScope(request), withInstallation: accountOf(request).isOperator }
      return { checks: await examine(needs, reach) }
    },
  )

  api.post(
    '/doctor/message',
    route('master', 'Send a test message, whose id finds it in tracking', {
      body: z.object({ to: z.string().max(320) }),
      answer: z.object({ id: z.string() }),
    }),
    async (request) => {
      const id = await queueTestMessage(needs, tenantIdOf(request), request.body.to)
      auditAs(request, request.body.to)
      return { id }
    },
  )

  addStatisticsRoutes(api, needs)
}
