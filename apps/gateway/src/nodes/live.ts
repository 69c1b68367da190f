import type { LiveConnection } from '@postern/shared'

export interface Connection extends LiveConnection {
  isKilled: boolean
  /** Answers 421, and closes it. */
  hangUp(): void
}

export interface Totals {
  since: Date
  connections: number
  messages: number
  milliseconds: number
  slowest: number
  /** Recipients, by what was done. */
  actions: Map<string, number>
}

/** What one node's listeners are doing just now. */
export interface Live {
  connections: Map<string, Connection>
  totals: Totals
  isHolding: boolean
}

export const newTotals = (): Totals => ({
  since: new Date(),
  connections: 0,
  messages: 0,
  milliseconds: 0,
  slowest: 0,
  actions: new Map(),
})

export const createLive = (): Live => ({ connections: new Map(), totals: newTotals(), isHolding: false })

export function countMessage({ totals }: Live, milliseconds: number, actions: readonly string[]): void {
  totals.messages++
  totals.milliseconds += milliseconds
  totals.slowest = Math.max(totals.slowest, milliseconds)
  for (const action of actions) totals.actions.set(action, (totals.actions.get(action) ?? 0) + 1)
}

/** Returns whether this node has that connection. */
export function steer({ connections }: Live, id: string, order: 'kill' | 'allow' | 'jail'): boolean {
  const connection = connections.get(id)
  if (!connection) return false
  if (order === 'kill') {
    connection.isKilled = true
    connection.hangUp()
  } else connection.ruling = order
  return true
}
