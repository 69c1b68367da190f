import {
  pageQuerySchema,
  REPLY_ACTIONS,
  replyPageSchema,
  signingSchema,
  stampPageSchema,
} from '@postern/shared'
import { z } from 'zod'
import { layersFor } from '../../responses/challenges/challenges.ts'
import { offeredReplies } from '../../responses/replies/from-jail.ts'
import { listReplies } from '../../responses/replies/records.ts'
import { createSigningKey, deleteSigningKey, describeSigning, setSigning } from '../../responses/signing.ts'
import { listStamps } from '../../responses/stamps/ledger.ts'
import { reconcileStamps } from '../../responses/stamps/settling.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import { type Door, doorsOf } from '../settings/doors.ts'
import { addChallengeRoutes } from './challenge-routes.ts'

function addRecordRoutes(api: Api, needs: ApiNeeds, door: Door): void {
  const { prisma } = needs.database
  const { path, access, whose } = door
  const params = door.params({})

  api.get(
    `${path}/replies`,
    route(access, `List ${whose} replies to senders, sent or not`, {
      params,
      querystring: pageQuerySchema,
      answer: replyPageSchema,
    }),
    async (request) => listReplies(prisma, await door.scopeOf(request), request.query),
  )

  api.get(
    `${path}/stamps`,
    route(access, `Read ${whose} ledger of stamps`, {
      params,
      querystring: pageQuerySchema,
      answer: stampPageSchema,
    }),
    async (request) => listStamps(prisma, await door.scopeOf(request), request.query),
  )

  api.post(
    `${path}/stamps/reconcile`,
    route(access, `Ask PayPal about ${whose} unsettled stamps`, {
      params,
      answer: z.object({ checked: z.number(), paid: z.number(), failed: z.number() }),
    }),
    async (request) => {
      const scope = await door.scopeOf(request)
      door.audit(request, 'stamps')
      return oneAtATime(request, () => reconcileStamps(needs, scope))
    },
  )
}

function addSigningRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database

  api.get(
    '/signing',
    route('master', 'Read the DKIM key’s DNS records', { answer: signingSchema }),
    (request) => describeSigning(prisma, tenantIdOf(request)),
  )

  api.post('/signing', route('master', 'Create a DKIM key', { answer: signingSchema }), async (request) => {
    await createSigningKey(needs, prisma, tenantIdOf(request))
    return describeSigning(prisma, tenantIdOf(request))
  })

  api.patch(
    '/signing',
    route('master', 'Start or stop signing', { body: z.object({ isOn: z.boolean() }) }),
    async (request, reply) => {
      await setSigning(prisma, tenantIdOf(request), request.body.isOn)
      auditAs(request, request.body.isOn ? 'on' : 'off')
      return reply.code(204).send()
    },
  )

  api.delete('/signing', route('master', 'Delete the DKIM key'), async (request, reply) => {
    await deleteSigningKey(prisma, tenantIdOf(request))
    return reply.code(204).send()
  })
}

export function addReplyRoutes(api: Api, needs: ApiNeeds): void {
  addChallengeRoutes(api, needs)
  addSigningRoutes(api, needs)
  // These records are a tenant's, so the installation has no door to them.
  for (const door of doorsOf(needs)) if (door.access !== 'operator') addRecordRoutes(api, needs, door)

  api.get(
    '/replies/offered',
    route('jail', 'List the replies that are switched on for one’s jail', {
      answer: z.object({ actions: z.array(z.enum(REPLY_ACTIONS)) }),
    }),
    async (request) => ({ actions: offeredReplies(await layersFor(needs, accountOf(request))) }),
  )
}
