import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { PASSWORD } from './postern.js'

const CLOSED_PORT = '127.0.0.1:1'
const PLANTED = 'planted-secret'

const STORED_FORMS = `
  SELECT "passwordHash" AS text FROM accounts UNION SELECT "tokenHash" FROM api_tokens
  UNION SELECT password FROM routes UNION SELECT secret FROM ldap_directories UNION SELECT secret FROM login_servers
  UNION SELECT secret FROM two_steps UNION SELECT "privateKey" FROM signing_keys
  UNION SELECT jsonb_path_query(value, 'strict $.**.sealed', silent => true) #>> '{}' FROM settings`

/** Gives a tenant every kind of secret. Returns them as typed, and as they are stored. */
export async function plantSecrets(postern, master, name) {
  const tenant = ['--tenant', name]
  await postern.pipe(PLANTED, 'route', 'set', `${name}.test`, CLOSED_PORT, '--login', 'gateway', ...tenant)
  await postern.set('network.tenantRanges', ['127.0.0.1'], '--installation')
  await postern.set('paypal.baseUrl', `http://${CLOSED_PORT}`, '--installation')
  const zones = [{ zone: 'bl.example', points: 1, key: PLANTED }]
  const set = { 'paypal.secret': PLANTED, 'learning.password': PLANTED, 'blacklists.zones': zones }
  await master.ok('PATCH', '/layers/tenant', { set })
  await master.ok('PUT', '/login/radius', { servers: [CLOSED_PORT], timeoutSeconds: 0.1, secret: PLANTED })
  const directory = { servers: [`ldap://${CLOSED_PORT}`], bindDn: 'cn=reader', syncMinutes: 0 }
  await master.ok('PUT', '/directories/dir.test', { ...directory, secret: PLANTED })
  // The API stores only a provider that answers.
  const issuer = `https://${CLOSED_PORT}`
  const metadata = { issuer, authorization_endpoint: issuer, token_endpoint: issuer, jwks_uri: issuer }
  await postern.sql(
    `INSERT INTO login_servers SELECT "tenantId", 'oidc', $1, secret FROM login_servers WHERE kind = 'radius'
    AND "tenantId" = (SELECT id FROM tenants WHERE name = $2)`,
    [{ issuer, clientId: 'postern', metadata }, name],
  )
  await master.ok('POST', '/signing')
  const { token } = await master.ok('POST', '/me/tokens', { name: 'Reports', scope: 'master' })
  const { secret } = await master.ok('POST', '/me/two-step/offer')
  const key = readFileSync(join(postern.env.POSTERN_DATA_DIR, 'keys/secret.key'), 'utf8')
  const stored = (await postern.sql(STORED_FORMS)).flatMap(({ text }) => text ?? [])
  return [PLANTED, PASSWORD, 'PRIVATE KEY', token, secret, key, ...stored]
}
