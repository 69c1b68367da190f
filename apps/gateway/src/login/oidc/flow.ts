import { domainOf, foldAddress } from '@postern/analyzers'
import type { Oidc } from '@postern/shared'
import * as openid from 'openid-client'
import { z } from 'zod'
import { cleanLine } from '../../database/clean-text.ts'
import type { Transaction } from '../../database/database.ts'
import { InputError, NotLoggedIn } from '../../errors.ts'
import type { Services } from '../../services.ts'
import type { Proof } from '../log-in.ts'
import { accountOfIdentity, type Identity } from './identity.ts'
import { causeOf, clientOf, loadProvider, type ProviderNeeds, redirectUriOf } from './provider.ts'

export const FLOW_SECONDS = 600

/** What the browser carries, encrypted in a cookie, from the start of a login to its end. */
const flowSchema = z.object({
  tenantId: z.string(),
  state: z.string(),
  nonce: z.string(),
  verifier: z.string(),
  remember: z.boolean(),
  expiresAt: z.number(),
})
type Flow = z.infer<typeof flowSchema>

/** With one tenant nobody needs to type an address. */
async function tenantOfVisitor(db: Transaction, email: string): Promise<string | undefined> {
  const [only, another] = await db.tenant.findMany({ take: 2, select: { id: true } })
  if (!another) return only?.id
  if (!email.includes('@')) throw new InputError('Enter your email address first')
  return (await db.domain.findUnique({ where: { name: domainOf(foldAddress(email)) } }))?.tenantId
}

export async function startSingleSignOn(
  needs: ProviderNeeds,
  { email, remember }: { email: string; remember: boolean },
): Promise<{ url: string; sealedFlow: string }> {
  const hint = cleanLine(email).trim()
  const tenantId = await tenantOfVisitor(needs.database.prisma, hint)
  const provider = tenantId && (await loadProvider(needs.database.prisma, tenantId))
  if (!provider)
    throw new InputError('There is no single sign-on for that address. Log in with your password.')
  const flow: Flow = {
    tenantId,
    state: openid.randomState(),
    nonce: openid.randomNonce(),
    verifier: openid.randomPKCECodeVerifier(),
    remember,
    expiresAt: Date.now() + FLOW_SECONDS * 1000,
  }
  const url = openid.buildAuthorizationUrl(await clientOf(needs, tenantId, provider), {
    redirect_uri: await redirectUriOf(needs, tenantId),
    scope: [...new Set(['openid', ...provider.settings.scopes.split(/[\s,]+/)])].join(' ').trim(),
    state: flow.state,
    nonce: flow.nonce,
    code_challenge: await openid.calculatePKCECodeChallenge(flow.verifier),
    code_challenge_method: 'S256',
    ...(hint && { login_hint: hint }),
  })
  return { url: url.href, sealedFlow: await needs.secrets.seal(JSON.stringify(flow)) }
}

async function openFlow({ secrets }: ProviderNeeds, sealed: string): Promise<Flow | undefined> {
  try {
    const flow = flowSchema.parse(JSON.parse(await secrets.open(sealed)))
    return flow.expiresAt > Date.now() ? flow : undefined
  } catch {
    return undefined
  }
}

async function fetchIdentity(
  client: openid.Configuration,
  { groups, groupsClaim }: Oidc,
  flow: Flow,
  returnedTo: URL,
): Promise<Identity> {
  const tokens = await openid.authorizationCodeGrant(client, returnedTo, {
    expectedState: flow.state,
    expectedNonce: flow.nonce,
    pkceCodeVerifier: flow.verifier,
  })
  const claims = tokens.claims()
  if (!claims) throw new Error('the provider sent no ID token')
  const hasAddress = 'email' in claims && 'email_verified' in claims
  const isWhole = hasAddress && (groups.length === 0 || groupsClaim in claims)
  const more =
    isWhole || !client.serverMetadata().userinfo_endpoint
      ? claims
      : await openid.fetchUserInfo(client, tokens.access_token, claims.sub)
  // The address and the word that it is verified come from the same place.
  const { email, email_verified: verified } = hasAddress ? claims : more
  return {
    email: typeof email === 'string' ? email : '',
    isVerified: verified === true || verified === 'true',
    groups: [claims[groupsClaim] ?? more[groupsClaim]].flat().filter((name) => typeof name === 'string'),
  }
}

/** Takes the address to which the provider sent the browser back. */
export async function finishSingleSignOn(
  needs: ProviderNeeds & Pick<Services, 'log'>,
  sealedFlow: string,
  url: string,
): Promise<Proof & { remember: boolean }> {
  const flow = await openFlow(needs, sealedFlow)
  const provider = flow && (await loadProvider(needs.database.prisma, flow.tenantId))
  const returned = URL.parse(url)
  if (!provider || !returned?.pathname.endsWith(`/sso/${flow.tenantId}`))
    throw new NotLoggedIn('This login has expired, or began in another browser. Start it again.')
  const { tenantId, remember } = flow
  const client = await clientOf(needs, tenantId, provider)
  const returnedTo = new URL((await redirectUriOf(needs, tenantId)) + returned.search)
  const identity = await fetchIdentity(client, provider.settings, flow, returnedTo).catch((error) => {
    if (error instanceof openid.AuthorizationResponseError)
      throw new NotLoggedIn(`Your provider did not log you in: ${cleanLine(error.error, 60)}`)
    needs.log.warn({ tenantId, cause: causeOf(error) }, 'a single sign-on failed')
    throw new NotLoggedIn(
      'Your provider did not confirm the login. Try again, or tell whoever runs your mail.',
    )
  })
  const account = await accountOfIdentity(needs.database, tenantId, provider.settings.groups, identity)
  return { account, method: 'oidc', remember }
}
