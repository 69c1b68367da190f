import { listMatchSchema, listPageSchema, listQuerySchema } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import { NotFound } from '../../errors.ts'
import type { NamedList } from '../../settings/catalogue.ts'
import type { Layer, Scope } from '../../settings/layers.ts'
import { listKind } from '../../settings/list-file.ts'
import { matchList, pageOfList, requireReadable } from '../../settings/list-views.ts'
import { importFile } from '../../settings/transfer.ts'
import { type Api, type ApiNeeds, BODY_BYTES, route } from '../api.ts'
import { sendLines, uploadOf } from '../files.ts'
import type { Door } from './doors.ts'

export function addListRoutes(api: Api, needs: ApiNeeds, door: Door): void {
  const { access, whose } = door
  const path = `${door.path}/lists/:list`
  const params = door.params({ list: z.string() })

  async function open(
    request: FastifyRequest,
    name: string,
  ): Promise<{ list: NamedList; scope: Scope; layers: Layer[] }> {
    const scope = await door.scopeOf(request)
    const list = needs.catalogue.lists.get(name)
    if (!list) throw new NotFound(`There is no list "${name}"`)
    const layers = await needs.layers.layersOf(scope)
    requireReadable(list, layers)
    return { list, scope, layers }
  }

  api.get(
    path,
    route(access, `Read one of ${whose} lists`, {
      params,
      querystring: listQuerySchema,
      answer: listPageSchema,
    }),
    async (request) => {
      const { list, layers } = await open(request, request.params.list)
      return pageOfList(list, layers, request.query)
    },
  )

  api.get(
    `${path}/match`,
    route(access, `Find what an address or a text matches in one of ${whose} lists`, {
      params,
      querystring: z.object({ text: z.string().min(1).max(2000) }),
      answer: listMatchSchema,
    }),
    async (request) => {
      const { list, layers } = await open(request, request.params.list)
      return { matches: matchList(list, layers, request.query.text) }
    },
  )

  api.get(
    `${path}/file`,
    route(access, `Export one of ${whose} lists`, { params }),
    async (request, reply) => {
      const { list, scope } = await open(request, request.params.list)
      return sendLines(reply, list.name, await listKind(needs, list).write(needs.database.prisma, scope))
    },
  )

  api.post(
    `${path}/file`,
    route(access, `Import one of ${whose} lists`, {
      params,
      querystring: z.object({
        name: z.string().max(255).default('The file'),
        replace: z.stringbool().default(false),
      }),
      answer: z.object({ summary: z.string() }),
      mostBytes: BODY_BYTES.list,
    }),
    async (request) => {
      const { list, scope } = await open(request, request.params.list)
      const { name, replace } = request.query
      const { summary } = await importFile(
        needs,
        listKind(needs, list),
        { name, bytes: uploadOf(request) },
        { scope, replace, isOperator: false },
      )
      door.audit(request, `${list.name}: ${summary}`)
      return { summary }
    },
  )
}
