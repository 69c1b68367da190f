import { DNS_LIST_PRESETS } from '@postern/analyzers'
import { installationSchema, loginSchema, sessionSchema, setupSchema } from '@postern/shared'
import { completeSetup, needsSetup } from '../../accounts/setup.ts'
import { Forbidden } from '../../errors.ts'
import { checkLogin } from '../../login/log-in.ts'
import { loginOffers } from '../../login/offers.ts'
import { closeSession } from '../../login/sessions.ts'
import { callerOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { describeCaller, forgetCookie, logIn } from './identify.ts'

export function addSessionRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs
  api.get(
    '/installation',
    route('public', 'What a visitor needs before logging in', { answer: installationSchema }),
    async () => ({
      needsSetup: await needsSetup(database.prisma),
      demo: Boolean(needs.demoInbox),
      login: await loginOffers(needs),
      dnsLists: DNS_LIST_PRESETS,
    }),
  )

  api.post(
    '/setup',
    route('public', 'Create the first master', { body: setupSchema, answer: sessionSchema }),
    async ({ body }, reply) =>
      logIn(needs, reply, { account: await completeSetup(database, body), method: 'built-in' }),
  )

  api.post(
    '/session',
    route('public', 'Log in', { body: loginSchema, answer: sessionSchema }),
    async ({ body, ip }, reply) => logIn(needs, reply, await checkLogin(needs, body, ip), body.remember),
  )

  api.get('/session', route('login', 'Who is logged in', { answer: sessionSchema }), async (request) =>
    describeCaller(callerOf(request)),
  )

  api.delete('/session', route('login', 'Log out'), async (request, reply) => {
    const { account, switchedFrom, session } = callerOf(request)
    if (!session) throw new Forbidden('A token is not logged out: revoke it')
    await closeSession(database.prisma, switchedFrom ?? account, session.tokenHash)
    return forgetCookie(reply)
  })
}
