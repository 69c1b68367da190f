import { bayes } from '@postern/analyzers'
import { modelStateSchema, trainingSchema } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import { jailSources, stateOfModel, trainFrom } from '../../learning/bulk-training.ts'
import { type ModelOwner, resetModel } from '../../learning/model-store.ts'
import { uploadedSource } from '../../learning/sources.ts'
import { refuseLocked } from '../../settings/locks.ts'
import { isReading, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, BODY_BYTES, route } from '../api.ts'
import { uploadOf } from '../files.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import type { Door } from './doors.ts'

const MOST_JAILED = 5000

export function addModelRoutes(api: Api, needs: ApiNeeds, door: Door): void {
  const { access, whose } = door
  const path = `${door.path}/model`
  const params = door.params({})

  async function ownerOf(request: FastifyRequest): Promise<ModelOwner> {
    const scope = await door.scopeOf(request)
    if (!isReading(request)) refuseLocked(await needs.layers.layersOf(scope), bayes)
    return { tenantId: tenantIdOf(request), accountId: scope.accountId }
  }

  api.get(
    path,
    route(access, `Say what ${whose} filter has learned`, { params, answer: modelStateSchema }),
    async (request) => stateOfModel(needs, await ownerOf(request)),
  )

  api.delete(path, route(access, `Reset ${whose} learning`, { params }), async (request, reply) => {
    await resetModel(needs.database, await ownerOf(request))
    return reply.code(204).send()
  })

  api.post(
    `${path}/file`,
    route(access, `Train ${whose} filter with a message or an mbox`, {
      params,
      querystring: z.object({ as: z.enum(['good', 'spam']) }),
      answer: trainingSchema,
      mostBytes: BODY_BYTES.mail,
    }),
    async (request) => {
      const owner = await ownerOf(request)
      const source = await uploadedSource(uploadOf(request))
      return oneAtATime(request, () =>
        trainFrom(needs, owner, [{ ...source, label: request.query.as, teacher: 'master' }]),
      )
    },
  )

  api.post(
    `${path}/jail`,
    route(access, `Train ${whose} filter from the jail`, { params, answer: trainingSchema }),
    async (request) => {
      const owner = await ownerOf(request)
      return oneAtATime(request, async () =>
        trainFrom(needs, owner, await jailSources(needs, owner, MOST_JAILED)),
      )
    },
  )
}
