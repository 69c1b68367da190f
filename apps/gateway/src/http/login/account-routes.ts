import { passwordLinkSchema, sessionSchema } from '@postern/shared'
import type { FastifyRequest } from 'fastify'
import { validate as isUuid } from 'uuid'
import type { Account } from '../../database/generated/client.ts'
import { Forbidden, NotFound } from '../../errors.ts'
import { createLink, mailLink } from '../../login/links.ts'
import { signOutEverywhere } from '../../login/sessions.ts'
import { switchBack, switchView } from '../../login/switching.ts'
import { resetTwoStep } from '../../login/two-step.ts'
import { callerOf } from '../access.ts'
import { type Api, type ApiNeeds, idParams, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { describeCaller } from './identify.ts'
import { inPerson } from './in-person.ts'

/** What a master can do about someone else's login. */
export function addAccountLoginRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database
  const params = idParams

  async function userOf(request: FastifyRequest<{ Params: { id: string } }>): Promise<Account> {
    const { account: master } = inPerson(request)
    const { id } = request.params
    const user = isUuid(id) && (await prisma.account.findUnique({ where: { id, tenantId: master.tenantId } }))
    if (!user) throw new NotFound('There is no such account')
    if (user.isOperator && !master.isOperator)
      throw new Forbidden('Only an operator can reach an operator’s account')
    // These actions ask for no password or code, which one's own account page does.
    if (user.id === master.id) throw new Forbidden('That is your own account: use the page “My account”')
    auditAs(request, user.address)
    return user
  }

  api.post(
    '/accounts/:id/password-link',
    route('master', 'Create a one-time password link', { params, answer: passwordLinkSchema }),
    async (request) => createLink(needs, prisma, await userOf(request)),
  )

  api.post(
    '/accounts/:id/password-mail',
    route('master', 'Mail a one-time password link', { params }),
    async (request, reply) => {
      await mailLink(needs, await userOf(request))
      return reply.code(204).send()
    },
  )

  api.delete(
    '/accounts/:id/two-step',
    route('master', 'Reset a user’s two-step login', { params }),
    async (request, reply) => {
      await resetTwoStep(prisma, await userOf(request))
      return reply.code(204).send()
    },
  )

  api.delete(
    '/accounts/:id/sessions',
    route('master', 'Sign a user out everywhere, and revoke their tokens', { params }),
    async (request, reply) => {
      await signOutEverywhere(prisma, await userOf(request), true)
      return reply.code(204).send()
    },
  )

  api.post(
    '/accounts/:id/switch',
    route('master', 'Switch to a user’s view', { params, answer: sessionSchema }),
    async (request) => {
      const { account: master, session } = inPerson(request)
      const user = await userOf(request)
      await switchView(needs, session, master, user)
      return describeCaller({ account: user, switchedFrom: master, isBearer: false })
    },
  )

  api.delete(
    '/session/switch',
    route('login', 'Leave a user’s view', { answer: sessionSchema }),
    async (request) => {
      const caller = callerOf(request)
      if (!caller.session || !caller.switchedFrom) return describeCaller(caller)
      await switchBack(needs, caller.session)
      auditAs(request, caller.account.address)
      return describeCaller({ account: caller.switchedFrom, isBearer: false })
    },
  )
}
