import { oidcChangeSchema, oidcStateSchema, sessionSchema } from '@postern/shared'
import { z } from 'zod'
import { FLOW_SECONDS, finishSingleSignOn, startSingleSignOn } from '../../login/oidc/flow.ts'
import { describeProvider, saveProvider } from '../../login/oidc/provider.ts'
import { removeServer } from '../../login/server-store.ts'
import { accountOf, tenantIdOf } from '../access.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { cookieOptions, logIn } from './identify.ts'

const FLOW_COOKIE = 'postern_sso'

export function addOidcRoutes(api: Api, needs: ApiNeeds): void {
  api.post(
    '/sso/start',
    route('public', 'Start a single sign-on', {
      body: z.object({ email: z.string().max(320).default(''), remember: z.boolean().default(false) }),
      answer: z.object({ url: z.string() }),
    }),
    async (request, reply) => {
      const { url, sealedFlow } = await startSingleSignOn(needs, request.body)
      reply.setCookie(FLOW_COOKIE, sealedFlow, { ...cookieOptions(needs, request), maxAge: FLOW_SECONDS })
      return { url }
    },
  )

  // The provider sends the browser to a page of the client, which posts its address here.
  api.post(
    '/sso/finish',
    route('public', 'Finish a single sign-on', {
      body: z.object({ url: z.string().max(20_000) }),
      answer: sessionSchema,
    }),
    async ({ body, cookies }, reply) => {
      const proof = await finishSingleSignOn(needs, cookies[FLOW_COOKIE] ?? '', body.url)
      const session = await logIn(needs, reply, proof, proof.remember)
      reply.clearCookie(FLOW_COOKIE, { path: '/' })
      return session
    },
  )

  api.get(
    '/login/oidc',
    route('master', 'Read the OpenID Connect settings', { answer: oidcStateSchema }),
    (request) => describeProvider(needs, tenantIdOf(request)),
  )

  api.put(
    '/login/oidc',
    route('master', 'Set up OpenID Connect', { body: oidcChangeSchema }),
    async (request, reply) => {
      await saveProvider(needs, accountOf(request), request.body)
      auditAs(request, request.body.issuer)
      return reply.code(204).send()
    },
  )

  api.delete('/login/oidc', route('master', 'Remove OpenID Connect'), async (request, reply) => {
    await needs.database.transaction((tx) => removeServer(tx, tenantIdOf(request), 'oidc'))
    return reply.code(204).send()
  })
}
