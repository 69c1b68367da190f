import { mintedTokenSchema, newTokenSchema, pageSchema, tokenSchema } from '@postern/shared'
import { listTokens, mintToken, revokeToken } from '../../login/tokens.ts'
import { type Api, type ApiNeeds, idParams, route } from '../api.ts'
import { auditAs } from '../audit-trail.ts'
import { inPerson, ownerOfLogin } from './in-person.ts'

export function addTokenRoutes(api: Api, needs: ApiNeeds): void {
  const { prisma } = needs.database
  api.get(
    '/me/tokens',
    route('jail', 'Your API tokens, which always fit on one page', { answer: pageSchema(tokenSchema) }),
    async (request) => ({ items: await listTokens(prisma, inPerson(request).account), next: null }),
  )

  api.post(
    '/me/tokens',
    route('jail', 'Create an API token', { body: newTokenSchema, answer: mintedTokenSchema }),
    async (request) => {
      const minted = await mintToken(prisma, (await ownerOfLogin(needs, request)).account, request.body)
      auditAs(request, `${minted.name} (${minted.scope})`)
      return minted
    },
  )

  api.delete(
    '/me/tokens/:id',
    route('jail', 'Revoke an API token', { params: idParams }),
    async (request, reply) => {
      const { account } = await ownerOfLogin(needs, request)
      auditAs(request, await revokeToken(prisma, account, request.params.id))
      return reply.code(204).send()
    },
  )
}
