import { profileSchema, titleSchema, usageSchema } from '@postern/shared'
import { z } from 'zod'
import { readProfile, setLogo } from '../../tenants/profile.ts'
import { usageOf } from '../../tenants/usage.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { uploadOf } from '../files.ts'

export function addProfileRoutes(api: Api, { database: { prisma } }: Pick<ApiNeeds, 'database'>): void {
  api.get(
    '/organisation',
    route('login', 'The organisation’s name and logo', { answer: profileSchema }),
    (request) => readProfile(prisma, accountOf(request)),
  )

  api.patch(
    '/organisation',
    route('master', 'Name the organisation', { body: z.object({ title: titleSchema }) }),
    async (request, reply) => {
      await prisma.tenant.update({ where: { id: tenantIdOf(request) }, data: { title: request.body.title } })
      auditAs(request, request.body.title)
      return reply.code(204).send()
    },
  )

  api.get(
    '/organisation/usage',
    route('master', 'The organisation’s usage and limits', { answer: usageSchema }),
    (request) => usageOf(prisma, tenantIdOf(request)),
  )

  api.put('/organisation/logo', route('master', 'Set the logo'), async (request, reply) => {
    await setLogo(prisma, tenantIdOf(request), uploadOf(request))
    return reply.code(204).send()
  })

  api.delete('/organisation/logo', route('master', 'Remove the logo'), async (request, reply) => {
    await prisma.logo.deleteMany({ where: { tenantId: tenantIdOf(request) } })
    return reply.code(204).send()
  })
}
