import { DNS_LIST_PRESETS } from '@postern/analyzers'
import {
  installationSchema,
  loginSchema,
  problemSchema,
  rightsOf,
  type Session,
  sessionSchema,
  setupSchema,
} from '@postern/shared'
import { checkPassword, closeSession } from '../accounts/login.ts'
import { completeSetup, needsSetup } from '../accounts/setup.ts'
import type { Database } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { NotLoggedIn } from '../errors.ts'
import { type Api, accountOf, logIn, SESSION_COOKIE } from './access.ts'

interface Needs {
  database: Database
  publicUrl: string | undefined
  isDemo: boolean
}

const config = { isPublic: true }
const response = { 200: sessionSchema, '4xx': problemSchema }

const sessionOf = (account: Account): Session => ({ email: account.address, rights: rightsOf(account.type) })

export function addSessionRoutes(api: Api, { database, publicUrl, isDemo }: Needs): void {
  api.get(
    '/installation',
    {
      config,
      schema: { summary: 'What a visitor needs before logging in', response: { 200: installationSchema } },
    },
    async () => ({
      needsSetup: await needsSetup(database.prisma),
      demo: isDemo,
      dnsLists: DNS_LIST_PRESETS,
    }),
  )

  api.post(
    '/setup',
    { config, schema: { summary: 'Create the first master', body: setupSchema, response } },
    async (request, reply) => {
      const account = await completeSetup(database, request.body)
      await logIn(database, reply, account, publicUrl)
      return sessionOf(account)
    },
  )

  api.post(
    '/session',
    { config, schema: { summary: 'Log in', body: loginSchema, response } },
    async (request, reply) => {
      const account = await checkPassword(database, request.body.email, request.body.password, request.ip)
      if (!account) throw new NotLoggedIn('That address and password do not match')
      await logIn(database, reply, account, publicUrl)
      return sessionOf(account)
    },
  )

  api.get('/session', { schema: { summary: 'Who is logged in', response } }, async (request) =>
    sessionOf(accountOf(request)),
  )

  api.delete('/session', { schema: { summary: 'Log out' } }, async (request, reply) => {
    await closeSession(database.prisma, request.cookies[SESSION_COOKIE] ?? '')
    return reply.clearCookie(SESSION_COOKIE, { path: '/' }).code(204).send()
  })
}
