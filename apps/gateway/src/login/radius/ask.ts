import type { Radius, RadiusTrial } from '@postern/shared'
import type { Account } from '../../database/generated/client.ts'
import { codeOf, messageOf } from '../../errors.ts'
import type { HostPort } from '../../host-port.ts'
import type { Services } from '../../services.ts'
import { loadRadius, parseRadiusServer } from './settings.ts'

type Needs = Pick<Services, 'database' | 'hosts' | 'secrets'>

interface Question extends Radius {
  secret: string
  user: string
  password: string
}

/** RFC 2865, section 5.2. */
const LONGEST_PASSWORD = 128

const REFUSALS: Record<string, string> = {
  'Access-Reject': 'refused the name or the password',
  'Access-Challenge': 'answered with a challenge, which Postern cannot put to the user',
}

const HINTS: [RegExp, string][] = [
  [/^Timed out/, 'did not answer. It may be down, not list Postern as a client, or have another secret.'],
  [
    /^Invalid RADIUS/,
    'sent a reply that is not signed with the shared secret, or has no Message-Authenticator.',
  ],
]

async function send(server: HostPort, question: Question, portsLeft = 3): Promise<string> {
  const { default: Client } = await import('node-radius-client')
  const { secret, user, password, retries, timeoutSeconds, requireSignature } = question
  const client = new Client({
    host: server.host,
    hostPort: server.port,
    timeout: timeoutSeconds * 1000,
    retries,
  })
  try {
    const reply = await client.send({
      code: 'Access-Request',
      secret,
      attributes: [
        ['User-Name', user],
        ['User-Password', password],
        ['NAS-Identifier', 'postern'],
      ],
      // The library asks for this signature in the reply only when the request has one.
      add_message_authenticator: requireSignature,
    })
    return reply.code
  } catch (error) {
    // The library picks its own port at random.
    if (codeOf(error) === 'EADDRINUSE' && portsLeft > 0) return send(server, question, portsLeft - 1)
    throw error
  }
}

/** The first valid reply decides; only silence or a bad signature leads to the next server. Throws when there is none. */
export async function askRadius(
  { database, hosts, secrets }: Needs,
  { tenantId, address }: Pick<Account, 'tenantId' | 'address'>,
  password: string,
): Promise<RadiusTrial> {
  // NUL is the protocol's padding, so a password of them would arrive empty.
  if (password === '' || password.includes('\0') || Buffer.byteLength(password) > LONGEST_PASSWORD)
    return { isAccepted: false, outcome: `A RADIUS password has 1 to ${LONGEST_PASSWORD} bytes.` }
  const stored = await loadRadius(database.prisma, tenantId)
  if (!stored?.secret) throw new Error(`RADIUS has no ${stored ? 'shared secret' : 'server'} yet.`)
  const { settings } = stored
  const user = settings.useDomain ? address : address.replace(/@[^@]*$/, '')
  const question = { ...settings, secret: await secrets.open(stored.secret), user, password }
  const faults: string[] = []
  for (const name of settings.servers) {
    try {
      const server = parseRadiusServer(name)
      const code = await send({ ...server, host: await hosts.addressOf({ tenantId }, server) }, question)
      const isAccepted = code === 'Access-Accept'
      const verdict = isAccepted ? `accepted ${user}` : (REFUSALS[code] ?? `answered ${code}`)
      return { isAccepted, outcome: [...faults, `${name} ${verdict}.`].join(' ') }
    } catch (error) {
      const cause = messageOf(error)
      faults.push(`${name} ${HINTS.find(([pattern]) => pattern.test(cause))?.[1] ?? `failed: ${cause}`}`)
    }
  }
  throw new Error(faults.join(' '))
}

/** For a master's test, which reports a failure like any other outcome. */
export function tryRadius(...question: Parameters<typeof askRadius>): Promise<RadiusTrial> {
  return askRadius(...question).catch((error) => ({ isAccepted: false, outcome: messageOf(error) }))
}
