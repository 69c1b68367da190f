import type { RadiusTrial } from '@postern/shared'
import type { Account } from '../../database/generated/client.ts'
import { messageOf } from '../../errors.ts'
import type { Services } from '../../services.ts'
import { exchange, NoValidReply } from './exchange.ts'
import { loadRadius, parseRadiusServer } from './settings.ts'

type Needs = Pick<Services, 'database' | 'hosts' | 'secrets'>

/** RFC 2865, section 5.2. */
const LONGEST_PASSWORD = 128

const ACCESS_ACCEPT = 2
const REFUSALS: Record<number, string> = {
  3: 'refused the name or the password',
  11: 'answered with a challenge, which Postern cannot put to the user',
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
      const code = await exchange({ ...server, host: await hosts.addressOf({ tenantId }, server) }, question)
      const isAccepted = code === ACCESS_ACCEPT
      const verdict = isAccepted ? `accepted ${user}` : (REFUSALS[code] ?? `answered with code ${code}`)
      return { isAccepted, outcome: [...faults, `${name} ${verdict}.`].join(' ') }
    } catch (error) {
      faults.push(`${name} ${error instanceof NoValidReply ? '' : 'failed: '}${messageOf(error)}`)
    }
  }
  throw new Error(faults.join(' '))
}

/** For a master's test, which reports a failure like any other outcome. */
export function tryRadius(...question: Parameters<typeof askRadius>): Promise<RadiusTrial> {
  return askRadius(...question).catch((error) => ({ isAccepted: false, outcome: messageOf(error) }))
}
