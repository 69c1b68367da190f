import { type Dns, type DnsAnswer, type DnsRecords, type DnsType, foldDomain } from '@postern/analyzers'
import type { Answer, DecodedPacket } from 'dns-packet'
import { LRUCache } from 'lru-cache'
import type { HostPort } from '../host-port.ts'
import type { Activity } from '../monitoring/activity.ts'
import { ask } from './exchange.ts'

interface Timed {
  answer: DnsAnswer
  seconds: number
}

const TRY_MS = 2000
/** Each holds a socket, for seconds if DNS hangs, and the mail needs sockets too. */
const MOST_PENDING = 4000
const LONGEST_TTL = 86_400
const LONGEST_NEGATIVE_TTL = 3600
const NEGATIVE_TTL_WITHOUT_SOA = 60
const NO_ERROR = 0
const NO_SUCH_NAME = 3
const FAILED: Timed = { answer: { status: 'failed', records: [] }, seconds: 0 }

function recordOf(answer: Answer): DnsRecords[DnsType] | undefined {
  if (answer.type === 'TXT') return [answer.data].flat().map((piece) => piece.toString('latin1'))
  if (answer.type === 'MX')
    return { exchange: answer.data.exchange.replace(/\.$/, ''), priority: answer.data.preference ?? 0 }
  return answer.type === 'A' || answer.type === 'AAAA' || answer.type === 'PTR' ? answer.data : undefined
}

function interpret(reply: DecodedPacket, type: DnsType): Timed {
  const code = (reply.flags ?? 0) & 0xf
  if (reply.flag_tc || (code !== NO_ERROR && code !== NO_SUCH_NAME)) return FAILED
  const answers = reply.answers ?? []
  const records = answers
    .filter((answer) => answer.type === type)
    .map(recordOf)
    .filter((record) => record !== undefined)
  if (code === NO_ERROR && records.length > 0) {
    const seconds = Math.min(
      LONGEST_TTL,
      ...answers.map((answer) => ('ttl' in answer ? (answer.ttl ?? 0) : 0)),
    )
    return { answer: { status: 'found', records }, seconds }
  }
  // RFC 2308, 5: a negative answer lasts as long as its SOA record says.
  const soa = reply.authorities?.find((authority) => authority.type === 'SOA')
  // A server that does not recurse answers with a referral, which says nothing about the name.
  if (code === NO_ERROR && !soa && reply.authorities?.some((authority) => authority.type === 'NS'))
    return FAILED
  const seconds = soa
    ? Math.min(soa.ttl ?? 0, soa.data.minimum ?? 0, LONGEST_NEGATIVE_TTL)
    : NEGATIVE_TTL_WITHOUT_SOA
  return { answer: { status: code === NO_SUCH_NAME ? 'no-name' : 'no-records', records: [] }, seconds }
}

function canExist(name: string): boolean {
  return (
    Buffer.byteLength(name) <= 253 &&
    name.split('.').every((label) => label !== '' && Buffer.byteLength(label) <= 63)
  )
}

/** The node's one resolver. Undefined when DNS is off. */
export function createResolver(
  servers: readonly HostPort[],
  activity?: Activity,
  mostPending = MOST_PENDING,
): Dns | undefined {
  if (servers.length === 0) return undefined
  const known = new LRUCache<string, DnsAnswer>({
    max: 50_000,
    maxSize: 16_000_000,
    sizeCalculation: (answer) => 100 + JSON.stringify(answer).length,
  })
  const pending = new Map<string, Promise<DnsAnswer>>()
  let preferred = 0

  async function lookUp(name: string, type: DnsType): Promise<Timed> {
    const first = preferred
    for (let attempt = 0; attempt < 2 * servers.length; attempt++) {
      const index = (first + attempt) % servers.length
      const server = servers[index]
      const result =
        server &&
        (await ask(server, name, type, TRY_MS).then(
          (reply) => interpret(reply, type),
          () => FAILED,
        ))
      if (!result || result === FAILED) continue
      preferred = index
      return result
    }
    return FAILED
  }

  async function resolve(typed: string, type: DnsType): Promise<DnsAnswer> {
    const name = foldDomain(typed)
    if (!canExist(name)) return { status: 'no-name', records: [] }
    const key = `${type} ${name}`
    const existing = known.get(key) ?? pending.get(key)
    if (existing) return existing
    if (pending.size >= mostPending) return FAILED.answer
    const start = performance.now()
    const asking = lookUp(name, type).then(({ answer, seconds }) => {
      activity?.emit('lookUp', answer.status, (performance.now() - start) / 1000)
      pending.delete(key)
      if (seconds > 0) known.set(key, answer, { ttl: seconds * 1000 })
      return answer
    })
    pending.set(key, asking)
    return asking
  }
  // `interpret` keeps only records of the type that was asked for.
  return resolve as Dns
}
