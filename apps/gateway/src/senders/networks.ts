import { setTimeout as sleep } from 'node:timers/promises'
import { compileRanges, type Dns, parseRange } from '@postern/analyzers'
import { isRange } from './sections.ts'

/** Where a client stands, by the operator's lists. */
export interface Standing {
  isLocal: boolean
  /** Set for a trusted relay: the ranges whose hops in Received are passed over. */
  trusted: string[] | undefined
}

export type Networks = (address: string) => Promise<Standing>

export function matchRanges(entries: readonly string[]): (address: string) => boolean {
  const match = compileRanges(entries.filter(isRange).map(parseRange))
  return (address) => match(address).length > 0
}

/** A name that takes longer than this keeps its last addresses. */
const PATIENCE_MS = 1000

/** The last addresses of each name and type, which stand in while DNS is down: a relay must not turn into a stranger. */
const lastKnown = new Map<string, string[]>()
const TYPES = ['A', 'AAAA'] as const

async function addressesOf(dns: Dns, name: string): Promise<string[]> {
  const asking = TYPES.map(async (type) => {
    const { status, records } = await dns(name, type)
    if (status !== 'failed') lastKnown.set(`${type} ${name}`, records.map(parseRange))
  })
  await Promise.race([Promise.all(asking), sleep(PATIENCE_MS, undefined, { ref: false })])
  return TYPES.flatMap((type) => lastKnown.get(`${type} ${name}`) ?? [])
}

/** Host names are looked up for each transaction, through the resolver's cache, so that they follow their TTL. */
export function compileNetworks(
  trustedRelays: readonly string[],
  localNetworks: readonly string[],
  dns: Dns | undefined,
): Networks {
  async function rangesOf(entries: readonly string[]): Promise<string[]> {
    const resolved = await Promise.all(
      entries.map((entry) => (isRange(entry) ? parseRange(entry) : dns ? addressesOf(dns, entry) : [])),
    )
    return resolved.flat()
  }
  return async (address) => {
    const [relays, local] = await Promise.all([rangesOf(trustedRelays), rangesOf(localNetworks)])
    const isRelay = matchRanges(relays)(address)
    return {
      isLocal: !isRelay && matchRanges(local)(address),
      trusted: isRelay ? [...relays, ...local] : undefined,
    }
  }
}
