import { createInterface } from 'node:readline'
import { parseIp } from '@postern/analyzers'
import type { Check } from '@postern/shared'
import type { Listeners } from '../data-folder/listeners.ts'
import { firstIdAt } from '../database/filters.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import { matchRanges } from '../senders/networks.ts'
import { networkSection, throttleSection } from '../senders/sections.ts'
import type { Services } from '../services.ts'
import { type AccessRule, compileAccessList, loadAccessRules } from '../smtp/access-list.ts'
import { attempt, checkOf, failed, ok, type Result, skipped, warning } from './check.ts'
import { callListener } from './ports.ts'

const AREA = 'Relaying'
const NARROW = 'Narrow the relay lines of the access list to your own mail servers.'
const CLOCK_SLACK_MS = 60_000
const PROBE = { sender: 'doctor@sender.invalid', address: 'doctor@relay-test.invalid' }
const OFFER = ['HELO doctor.invalid', `MAIL FROM:<${PROBE.sender}>`, `RCPT TO:<${PROBE.address}>`]

/** Wider than a /16 or a /32, and not inside a private range. */
function isVast(range: string): boolean {
  const [network = '', bits] = range.split('/')
  const address = parseIp(network)
  const isIpv4 = address?.kind() === 'ipv4'
  const isWiderThanAnyPrivate = Number(bits) < (isIpv4 ? 8 : 7)
  return isWiderThanAnyPrivate || (address?.range() === 'unicast' && Number(bits) < (isIpv4 ? 16 : 32))
}

function judgeRules(rules: AccessRule[], trustedRelays: readonly string[]): Result {
  const ranges = rules.filter(({ action }) => action === 'relay').map(({ range }) => range)
  const vast = ranges.filter(isVast)
  if (vast.length > 0) return failed(`A large part of the Internet may relay: ${vast.join(', ')}.`, NARROW)
  const ruleFor = compileAccessList(rules)
  const inbound = trustedRelays.filter((entry) => ruleFor(entry.split('/')[0] ?? '')?.action === 'relay')
  if (inbound.length > 0)
    return warning(
      `${inbound.join(', ')} brings outside mail and may also relay, so a stranger who forges one of your addresses could.`,
      'Put an "analyze" line for it above the relay lines of the access list.',
    )
  return ok(ranges.length > 0 ? `Only ${ranges.join(', ')} may relay.` : 'No address may relay.')
}

/** Offers the listener mail from one outside domain to another, and stops short of DATA. */
async function offerForeignMail(
  address: HostPort,
  seconds: number,
  isProxy: (address: string) => boolean,
): Promise<Result> {
  const socket = await callListener(address, seconds)
  try {
    if (isProxy(socket.localAddress ?? ''))
      return skipped('This machine is a PROXY sender, so it cannot play a stranger.')
    const commands = [...OFFER]
    for await (const reply of createInterface({ input: socket })) {
      if (reply[3] === '-') continue
      if (reply.startsWith('5') && commands.length < OFFER.length)
        return ok(`Mail for an outside domain got "${reply}".`)
      if (!reply.startsWith('2'))
        return warning(
          `It answered "${reply}".`,
          'Check the access list, the limits and whether mail is on hold, then try again.',
        )
      const next = commands.shift()
      if (!next) return failed('It accepted mail from one outside domain to another.', NARROW)
      socket.write(`${next}\r\n`)
    }
    throw new Error('It closed the connection.')
  } finally {
    socket.destroy()
  }
}

export async function checkRelaying(
  { database, layers }: Pick<Services, 'database' | 'layers'>,
  running: Listeners | undefined,
): Promise<Check[]> {
  const { trustedRelays, proxyFrom } = await layers.read(networkSection, {})
  const { greetingPauseSeconds } = await layers.read(throttleSection, {})
  const since = firstIdAt(new Date(Date.now() - CLOCK_SLACK_MS))
  const checks = await Promise.all([
    checkOf(AREA, 'Access list', judgeRules(await loadAccessRules(database.prisma), trustedRelays)),
    ...(running?.smtp ?? []).map((address) =>
      attempt(AREA, formatHostPort(address), 'See the log for why the listener does not answer.', () =>
        offerForeignMail(address, greetingPauseSeconds + 10, matchRanges(proxyFrom)),
      ),
    ),
  ])
  // The refusal was asked for, and does not belong in tracking. A read-only database has its own check.
  await database.prisma.refusal.deleteMany({ where: { ...PROBE, id: { gte: since } } }).catch(() => {})
  return checks
}
