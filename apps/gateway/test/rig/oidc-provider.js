import { generateKeyPairSync } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createServer as createTlsServer } from 'node:https'
import { text } from 'node:stream/consumers'
import Provider from 'oidc-provider'

export const CLIENT = { clientId: 'postern', secret: 'secret-of-the-client' }

const FORM = `<!doctype html><html lang="en"><title>Provider</title>
<form method="post"><label>Name <input name="name"></label><button>Continue</button></form>`

/** Logs in whichever of `people` is named in its form, and refuses anyone else. */
async function interact(provider, people, request, response) {
  if (request.method === 'GET') return response.setHeader('content-type', 'text/html').end(FORM)
  const accountId = new URLSearchParams(await text(request)).get('name')
  if (!people[accountId]) return provider.interactionFinished(request, response, { error: 'access_denied' })
  const { params } = await provider.interactionDetails(request, response)
  const grant = new provider.Grant({ accountId, clientId: params.client_id })
  grant.addOIDCScope(params.scope)
  const result = { login: { accountId }, consent: { grantId: await grant.save() } }
  return provider.interactionFinished(request, response, result)
}

/** A real OpenID Connect provider on loopback, which insists on PKCE. `people` holds each one's claims. */
export async function startProvider({ redirectUris, people, tls }) {
  const server = (tls ? createTlsServer(tls) : createServer()).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const issuer = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`
  const key = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })
  const provider = new Provider(issuer, {
    clients: [{ client_id: CLIENT.clientId, client_secret: CLIENT.secret, redirect_uris: redirectUris }],
    jwks: { keys: [key] },
    cookies: { keys: ['for the tests'] },
    claims: { email: ['email', 'email_verified'], groups: ['groups'] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...people[sub] }) }),
  })
  const answer = provider.callback()
  const running = { issuer, requests: 0 }
  server.on('request', (request, response) => {
    running.requests++
    if (request.url.startsWith('/interaction/')) interact(provider, people, request, response)
    else answer(request, response)
  })
  return Object.assign(running, {
    stop() {
      server.closeAllConnections()
      return new Promise((done) => server.close(done))
    },
  })
}
