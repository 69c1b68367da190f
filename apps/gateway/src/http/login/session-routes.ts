import { DNS_LIST_PRESETS } from '@postern/analyzers'
import {
  installationSchema,
  loginSchema,
  rightsOf,
  type Session,
  sessionSchema,
  setupSchema,
} from '@postern/shared'
import { checkPassword, closeSession } from '../../accounts/login.ts'
import { completeSetup, needsSetup } from '../../accounts/setup.ts'
import type { Account } from '../../database/generated/client.ts'
import { NotLoggedIn } from '../../errors.ts'
import { accountOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { logIn, SESSION_COOKIE } from './identify.ts'

const sessionOf = (account: Account): Session => ({
  email: account.address,
  rights: rightsOf(account.type, account.isOperator),
})

export function addSessionRoutes(api: Api, needs: ApiNeeds): void {
  const { database } = needs
  api.get(
    '/installation',
    route('public', 'What a visitor needs before logging in', { answer: installationSchema }),
    async () => ({
      needsSetup: await needsSetup(database.prisma),
      demo: Boolean(needs.demoInbox),
      dnsLists: DNS_LIST_PRESETS,
    }),
  )

  api.post(
    '/setup',
    route('public', 'Create the first master', { body: setupSchema, answer: sessionSchema }),
    async (request, reply) => {
      const account = await completeSetup(database, request.body)
      await logIn(needs, reply, account)
      return sessionOf(account)
    },
  )

  api.post(
    '/session',
    route('public', 'Log in', { body: loginSchema, answer: sessionSchema }),
    async (request, reply) => {
      const account = await checkPassword(database, request.body.email, request.body.password, request.ip)
      if (!account) throw new NotLoggedIn('That address and password do not match')
      await logIn(needs, reply, account)
      return sessionOf(account)
    },
  )

  api.get('/session', route('login', 'Who is logged in', { answer: sessionSchema }), async (request) =>
    sessionOf(accountOf(request)),
  )

  api.delete('/session', route('login', 'Log out'), async (request, reply) => {
    await closeSession(database.prisma, request.cookies[SESSION_COOKIE] ?? '')
    return reply.clearCookie(SESSION_COOKIE, { path: '/' }).code(204).send()
  })
}
