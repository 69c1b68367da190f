import { clientKey } from '@postern/analyzers'
import type { ListenerPolicy } from './policy.ts'
import { Reply } from './reply.ts'

/** One machine may have a whole IPv6 network, but so may all the servers of a large provider. */
export const ADDRESSES_A_NETWORK = 10

type Limits = Pick<ListenerPolicy, 'maxConnections' | 'maxConnectionsPerAddress' | 'carriesOthers'>

export interface Admission {
  /** Counts the connection, or returns its refusal. */
  enter(id: string, address: string, limits: Limits): Reply | undefined
  leave(id: string): void
}

/** The limits on open connections. */
export function createAdmission(): Admission {
  /** What each was counted under. XCLIENT may change its address later. */
  const open = new Map<string, string[]>()
  const counts = new Map<string, number>()
  const countOf = (key: string): number => counts.get(key) ?? 0
  return {
    enter(id, address, { maxConnections, maxConnectionsPerAddress: most, carriesOthers }) {
      if (open.size >= maxConnections) return new Reply(421, '4.3.2 Too many connections; try again later')
      const network = clientKey(address)
      const isOver = countOf(address) >= most || countOf(network) >= most * ADDRESSES_A_NETWORK
      if (isOver && !carriesOthers(address))
        return new Reply(421, '4.7.0 Too many connections from your address; try again later')
      open.set(id, [address, network])
      for (const key of [address, network]) counts.set(key, countOf(key) + 1)
      return undefined
    },
    leave(id) {
      for (const key of open.get(id) ?? []) {
        if (countOf(key) > 1) counts.set(key, countOf(key) - 1)
        else counts.delete(key)
      }
      open.delete(id)
    },
  }
}
