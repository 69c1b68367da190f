import {
  lockChangesSchema,
  pageQuerySchema,
  pageSchema,
  restrictionsSchema,
  toPage,
  userLocksSchema,
} from '@postern/shared'
import {
  changeLocks,
  describeLocks,
  listUserLocks,
  loadLocks,
  lockableSections,
} from '../../settings/restrictions.ts'
import { tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { userParams, userScopeOf } from './doors.ts'

export function addRestrictionRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database

  api.get(
    '/restrictions',
    route('master', 'Read the default restrictions', { answer: restrictionsSchema }),
    async (request) => {
      const locks = await loadLocks(prisma, { tenantId: tenantIdOf(request) })
      return {
        sections: lockableSections(needs.catalogue).map(({ id, title }) => ({
          id,
          title,
          isLocked: locks[id] === true,
        })),
      }
    },
  )

  api.patch(
    '/restrictions',
    route('master', 'Change the default restrictions', { body: lockChangesSchema }),
    async (request, reply) => {
      await changeLocks(needs, { tenantId: tenantIdOf(request) }, request.body)
      auditAs(request, describeLocks(request.body))
      return reply.code(204).send()
    },
  )

  api.get(
    '/restrictions/users',
    route('master', 'List the users with restrictions of their own', {
      querystring: pageQuerySchema,
      answer: pageSchema(userLocksSchema),
    }),
    async (request) => {
      const { cursor = '', limit } = request.query
      const users = await listUserLocks(prisma, tenantIdOf(request), {
        after: cursor.replaceAll('\0', ''),
        take: limit + 1,
      })
      return toPage(users, limit, ({ address }) => address)
    },
  )

  api.get(
    '/restrictions/users/:user',
    route('master', 'Read a user’s restrictions', {
      params: userParams,
      answer: userLocksSchema.pick({ locks: true }),
    }),
    async (request) => ({
      locks: await loadLocks(prisma, await userScopeOf(needs, request, request.params.user)),
    }),
  )

  api.patch(
    '/restrictions/users/:user',
    route('master', 'Change a user’s restrictions', { params: userParams, body: lockChangesSchema }),
    async (request, reply) => {
      await changeLocks(needs, await userScopeOf(needs, request, request.params.user), request.body)
      auditAs(request, `${request.params.user}: ${describeLocks(request.body)}`)
      return reply.code(204).send()
    },
  )
}
