import { fileKindSchema, importResultSchema, mailboxAnswerSchema } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import { Forbidden, InputError, NotFound } from '../../errors.ts'
import { describeKinds, fileKinds, kindOfFile } from '../../settings/file-kinds.ts'
import type { Scope } from '../../settings/layers.ts'
import { type FileKind, importFile } from '../../settings/transfer.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, BODY_BYTES, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { sendLines, uploadOf } from '../files.ts'
import { oneAtATime } from '../one-at-a-time.ts'
import { userParams, userScopeOf } from './doors.ts'

const LINES_SHOWN = 500

const whose = userParams.partial()
const importQuery = whose.extend({
  name: z.string().max(255).default('The file'),
  as: z.string().max(100).optional().describe('The kind; without it, the name tells'),
  replace: z.stringbool().default(false),
  preview: z.stringbool().default(false),
})

export function addMovingInRoutes(api: Api, needs: ApiNeeds): void {
  const kinds = fileKinds(needs)

  function kindFor(request: FastifyRequest, name: string): FileKind {
    const kind = kinds.get(name)
    if (!kind) throw new NotFound(`There is no kind of file "${name}"`)
    const isAbove = kind.isOperatorOnly || needs.catalogue.lists.get(name)?.layer === 'installation'
    if (isAbove && !accountOf(request).isOperator) throw new Forbidden('That file is the operator’s')
    return kind
  }
  const scopeFor = async (request: FastifyRequest, user: string | undefined): Promise<Scope> =>
    user ? userScopeOf(needs, request, user) : { tenantId: tenantIdOf(request) }

  api.get(
    '/files',
    route('master', 'List the kinds of file that can be imported', {
      answer: z.object({ kinds: z.array(fileKindSchema) }),
    }),
    async (request) => ({ kinds: describeKinds(needs.catalogue, kinds, accountOf(request).isOperator) }),
  )

  api.get(
    '/files/:kind',
    route('master', 'Export a file', { params: z.object({ kind: z.string() }), querystring: whose }),
    async (request, reply) => {
      const { kind } = request.params
      const scope = await scopeFor(request, request.query.user)
      return sendLines(reply, kind, await kindFor(request, kind).write(needs.database.prisma, scope))
    },
  )

  api.post(
    '/files',
    route('master', 'Import a file', {
      querystring: importQuery,
      answer: importResultSchema,
      mostBytes: BODY_BYTES.imported,
    }),
    async (request) => {
      const { name, as, user, replace, preview: isPreview } = request.query
      const scope = await scopeFor(request, user)
      const kind = as ?? kindOfFile(name, kinds)
      if (!kind) throw new InputError(`The name ${name} does not tell what it holds. Choose its kind.`)
      const options = { scope, replace, isPreview, isOperator: accountOf(request).isOperator }
      const { summary, added, removed, ignored } = await oneAtATime(request, () =>
        importFile(needs, kindFor(request, kind), { name, bytes: uploadOf(request) }, options),
      )
      auditAs(request, isPreview ? null : `${name} as ${kind}${user ? ` for ${user}` : ''}: ${summary}`)
      return {
        kind,
        summary,
        added: added.slice(0, LINES_SHOWN),
        removed: removed.slice(0, LINES_SHOWN),
        ignored: ignored.slice(0, LINES_SHOWN),
        counts: { added: added.length, removed: removed.length, ignored: ignored.length },
      }
    },
  )

  api.post(
    '/learning-mode/test',
    route('master', 'Ask the mail server about an address', {
      body: z.object({ address: z.string().max(320) }),
      answer: mailboxAnswerSchema,
    }),
    (request) => {
      auditAs(request, null)
      return oneAtATime(request, () => needs.learningMode.test(tenantIdOf(request), request.body.address))
    },
  )
}
