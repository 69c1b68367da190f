import { X509Certificate } from 'node:crypto'
import { type OidcChange, type OidcState, oidcSchema } from '@postern/shared'
import * as openid from 'openid-client'
import { z } from 'zod'
import type { Actor } from '../../accounts/host-guard.ts'
import type { Transaction } from '../../database/database.ts'
import { InputError, messageOf } from '../../errors.ts'
import type { Services } from '../../services.ts'
import { loadServer, type StoredServer, storeServer } from '../server-store.ts'
import { guardedFetch, targetOf } from './requests.ts'

export type ProviderNeeds = Pick<Services, 'database' | 'hosts' | 'secrets' | 'site'>

const TIMEOUT_SECONDS = 10

/** Discovered when the provider is saved, so that a visitor who starts a login makes Postern fetch nothing. */
const metadataSchema = z.object({
  issuer: z.string(),
  authorization_endpoint: z.string(),
  token_endpoint: z.string(),
  jwks_uri: z.string(),
  userinfo_endpoint: z.string().exactOptional(),
  id_token_signing_alg_values_supported: z.array(z.string()).exactOptional(),
  authorization_response_iss_parameter_supported: z.boolean().exactOptional(),
})
const storedSchema = oidcSchema.extend({ metadata: metadataSchema })
export type Provider = StoredServer<z.infer<typeof storedSchema>>

export const loadProvider = (db: Transaction, tenantId: string): Promise<Provider | undefined> =>
  loadServer(db, tenantId, 'oidc', storedSchema)

/** One for each tenant, so that a code meant for one provider is never taken to another (RFC 9700, section 4.4). */
export async function redirectUriOf({ site }: Pick<Services, 'site'>, tenantId: string): Promise<string> {
  return `${await site.url()}/sso/${tenantId}`
}

export async function describeProvider(needs: ProviderNeeds, tenantId: string): Promise<OidcState> {
  const stored = await loadProvider(needs.database.prisma, tenantId)
  return {
    settings: stored ? oidcSchema.parse(stored.settings) : null,
    hasSecret: Boolean(stored?.secret),
    redirectUri: await redirectUriOf(needs, tenantId),
  }
}

/** The library wraps the telling part of a failure. */
export function causeOf(error: unknown): string {
  if (error instanceof openid.ResponseBodyError) return error.error_description ?? error.error
  return error instanceof Error && error.cause instanceof Error ? causeOf(error.cause) : messageOf(error)
}

async function discover(
  { hosts }: ProviderNeeds,
  actor: Actor,
  { issuer, clientId, ca }: OidcChange,
): Promise<z.infer<typeof metadataSchema>> {
  targetOf(issuer)
  const url = new URL(issuer.replace(/\/\.well-known\/openid-configuration$/, ''))
  try {
    // `targetOf` decides where plain HTTP will do.
    const found = await openid.discovery(url, clientId, undefined, undefined, {
      [openid.customFetch]: guardedFetch(hosts, actor, ca),
      execute: [openid.allowInsecureRequests],
      timeout: TIMEOUT_SECONDS,
    })
    const metadata = metadataSchema.safeParse(found.serverMetadata())
    if (!metadata.success) throw new Error(`its description lacks ${metadata.error.issues[0]?.path}`)
    return metadata.data
  } catch (error) {
    throw new InputError(`No OpenID Connect provider was found at ${issuer}: ${causeOf(error)}`)
  }
}

function requireCertificate(pem: string): void {
  try {
    new X509Certificate(pem)
  } catch {
    throw new InputError('The certificate authority is not a certificate in PEM form')
  }
}

/** Asks the provider for its description first, so that only one that answers is stored. */
export async function saveProvider(needs: ProviderNeeds, actor: Actor, change: OidcChange): Promise<void> {
  const { secret, ...settings } = change
  if (settings.ca) requireCertificate(settings.ca)
  const old = await loadProvider(needs.database.prisma, actor.tenantId)
  if (!secret && old?.secret && (old.settings.issuer !== settings.issuer || old.settings.ca !== settings.ca))
    throw new InputError('The stored secret is not sent to a new provider: give the client secret again')
  const metadata = await discover(needs, actor, change)
  targetOf(metadata.authorization_endpoint)
  const reached = [
    settings.issuer,
    metadata.token_endpoint,
    metadata.jwks_uri,
    metadata.userinfo_endpoint ?? [],
  ]
  await needs.database.transaction(async (tx) => {
    await needs.hosts.admit(actor, 'oidc', reached.flat().map(targetOf), tx)
    await storeServer(tx, actor.tenantId, 'oidc', {
      settings: { ...settings, metadata },
      secret: secret ? await needs.secrets.seal(secret) : (old?.secret ?? null),
    })
  })
}

export async function clientOf(
  { hosts, secrets }: ProviderNeeds,
  tenantId: string,
  { settings, secret }: Provider,
): Promise<openid.Configuration> {
  const withSecret = settings.clientAuth === 'post' ? openid.ClientSecretPost : openid.ClientSecretBasic
  const authentication = secret ? withSecret(await secrets.open(secret)) : openid.None()
  const client = new openid.Configuration(settings.metadata, settings.clientId, undefined, authentication)
  client[openid.customFetch] = guardedFetch(hosts, { tenantId }, settings.ca)
  client.timeout = TIMEOUT_SECONDS
  openid.allowInsecureRequests(client)
  openid.enableNonRepudiationChecks(client)
  return client
}
