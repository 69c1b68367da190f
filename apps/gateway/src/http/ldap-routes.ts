import { directorySchema, directoryTrialSchema, ldapChangeSchema, syncReportSchema } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import {
  describeDirectories,
  findDirectory,
  removeDirectory,
  type StoredDirectory,
  saveDirectory,
} from '../ldap/store.ts'
import { groupNames, syncDirectory, tryDirectory } from '../ldap/sync.ts'
import { accountOf, tenantIdOf } from './access.ts'
import { type Api, type ApiNeeds, route } from './api.ts'
import { auditAs } from './audit-trail.ts'

const params = z.object({ name: z.string().max(300) })

export function addLdapRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs
  const directoryOf = (request: FastifyRequest<{ Params: { name: string } }>): Promise<StoredDirectory> =>
    findDirectory(database.prisma, tenantIdOf(request), request.params.name)

  api.get(
    '/directories',
    route('master', 'List the directories', { answer: z.object({ items: z.array(directorySchema) }) }),
    async (request) => ({
      items: await describeDirectories(database.prisma, tenantIdOf(request)),
    }),
  )

  api.put(
    '/directories/:name',
    route('master', 'Set up a directory', { params, body: ldapChangeSchema }),
    async (request, reply) => {
      await database.transaction((tx) =>
        saveDirectory(needs, tx, accountOf(request), request.params.name, request.body),
      )
      return reply.code(204).send()
    },
  )

  api.delete(
    '/directories/:name',
    route('master', 'Remove a directory', { params }),
    async (request, reply) => {
      await database.transaction((tx) => removeDirectory(tx, tenantIdOf(request), request.params.name))
      return reply.code(204).send()
    },
  )

  api.post(
    '/directories/:name/test',
    route('master', 'Test a directory’s servers', {
      params,
      answer: z.object({ servers: directoryTrialSchema }),
    }),
    async (request) => {
      auditAs(request, null)
      return { servers: await tryDirectory(needs, await directoryOf(request)) }
    },
  )

  api.get(
    '/directories/:name/groups',
    route('master', 'List a directory’s groups', {
      params,
      answer: z.object({ names: z.array(z.string()) }),
    }),
    async (request) => ({
      names: await groupNames(needs, await directoryOf(request)),
    }),
  )

  api.post(
    '/directories/:name/sync',
    route('master', 'Sync a directory, or preview that', {
      params,
      body: z.object({ mode: z.enum(['preview', 'apply', 'force']) }),
      answer: syncReportSchema,
    }),
    async (request) => {
      auditAs(
        request,
        request.body.mode === 'preview' ? null : `${request.params.name} (${request.body.mode})`,
      )
      return syncDirectory(needs, await directoryOf(request), request.body.mode)
    },
  )
}
