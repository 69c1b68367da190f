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

/** The last addresses of each name, which stand in while DNS is down: a relay must not turn into a stranger. */
const lastKnown = new Map<string, string[]>()

async function addressesOf(dns: Dns, name: string): Promise<string[]> {
  const asking = Promise.all([dns(name, 'A'), dns(name, 'AAAA')]).then((answers) => {
    const addresses = answers.flatMap((answer) => answer.records).map(parseRange)
    if (addresses.length > 0 || answers.every((answer) => answer.status !== 'failed'))
      lastKnown.set(name, addresses)
  })
  await Promise.race([asking, sleep(PATIENCE_MS, undefined, { ref: false })])
  return lastKnown.get(name) ?? []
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
