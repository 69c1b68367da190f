import { audienceSchema, linkHolderSchema, passwordSchema } from '@postern/shared'
import { z } from 'zod'
import { holderOfLink, redeemLink, requestReset } from '../../login/links.ts'
import { notifyUsers } from '../../login/welcome.ts'
import { tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'

const linkSchema = z.object({ token: z.string().max(200) })

export function addLinkRoutes(api: Api, needs: ApiNeeds): void {
  api.post(
    '/password/forgotten',
    route('public', 'Ask for a reset link by mail', { body: z.object({ email: z.string().max(320) }) }),
    async ({ body, ip }, reply) => {
      await requestReset(needs, body.email, ip)
      return reply.code(204).send()
    },
  )

  // A POST only to keep the token out of the URL.
  api.post(
    '/password/link',
    route('public', 'See whose link this is, without using it', {
      body: linkSchema,
      answer: linkHolderSchema,
    }),
    ({ body }) => holderOfLink(needs.database.prisma, body.token),
  )

  api.post(
    '/password',
    route('public', 'Set a password by a one-time link', {
      body: linkSchema.extend({ password: passwordSchema }),
    }),
    async ({ body }, reply) => {
      await redeemLink(needs, body.token, body.password)
      return reply.code(204).send()
    },
  )

  api.post(
    '/welcome',
    route('master', 'Send the welcome message', {
      body: z.object({ to: audienceSchema }),
      answer: z.object({ count: z.number() }),
    }),
    async (request) => {
      auditAs(request, [request.body.to].flat().join(', '))
      return { count: await notifyUsers(needs, tenantIdOf(request), request.body.to) }
    },
  )
}
