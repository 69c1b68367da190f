import { ownLoginSchema, passwordChangeSchema } from '@postern/shared'
import { z } from 'zod'
import { changePassword } from '../../login/log-in.ts'
import { describeLogin } from '../../login/own-login.ts'
import { closeSession, methodOfSession, signOutEverywhere } from '../../login/sessions.ts'
import { type Api, type ApiNeeds, idParams, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { forgetCookie, logIn } from './identify.ts'
import { inPerson, ownerOfLogin } from './in-person.ts'

export function addOwnLoginRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database
  api.get(
    '/me/login',
    route('login', 'How you log in, and where you are logged in', { answer: ownLoginSchema }),
    async (request) => {
      const { account, session } = inPerson(request)
      return describeLogin(needs, account, session)
    },
  )

  api.put(
    '/me/password',
    route('login', 'Change your password', { body: passwordChangeSchema }),
    async (request, reply) => {
      const { account, session } = await ownerOfLogin(needs, request)
      await changePassword(needs, account, request.body, request.ip)
      await logIn(needs, reply, { account, method: methodOfSession(session) }, session.isRemembered)
      auditAs(request, account.address)
      return reply.code(204).send()
    },
  )

  api.delete(
    '/me/sessions',
    route('login', 'Sign out everywhere', {
      querystring: z.object({ revokeTokens: z.stringbool().default(false) }),
    }),
    async (request, reply) => {
      const { account } = await ownerOfLogin(needs, request)
      await signOutEverywhere(prisma, account, request.query.revokeTokens)
      return forgetCookie(reply)
    },
  )

  api.delete(
    '/me/sessions/:id',
    route('login', 'End one of your logins', { params: idParams }),
    async (request, reply) => {
      await closeSession(prisma, (await ownerOfLogin(needs, request)).account, request.params.id)
      return reply.code(204).send()
    },
  )
}
