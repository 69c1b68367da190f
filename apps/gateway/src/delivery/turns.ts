import pLimit from 'p-limit'
import { formatHostPort } from '../host-port.ts'
import { outlasts } from '../outlasts.ts'
import type { Attempted } from './answers.ts'
import type { Consignment } from './attempt.ts'
import type { Connections } from './connections.ts'

export interface Turn {
  attempted: Promise<Attempted>
  /** The try goes on without its turn, perhaps for many minutes. */
  isOverdue: boolean
}

export interface Turns {
  /** Resolves when the turn is over, or to nothing if `load` finds nothing to send. */
  take(load: () => Promise<Consignment | undefined>): Promise<Turn | undefined>
  waiting(): number
}

interface Try {
  host: string
  bytes: number
}

/** Mail servers limit the connections from one address; Exchange's default is 20. */
const TURNS = 16
const PATIENCE_MS = 5000
const MOST_OVERDUE = { atOneHost: 16, inAll: 256, bytes: 256 * 1024 * 1024 }

/**
 * Tries at delivery take turns. One that lasts gives its turn up, and a host that keeps many such waiting
 * gets no more, so that one tenant's hanging mail server does not hold up the others' mail.
 */
export function createTurns(
  connections: Connections,
  attempt: (connections: Connections, consignment: Consignment) => Promise<Attempted>,
  patienceMs = PATIENCE_MS,
): Turns {
  const inTurn = pLimit(TURNS)
  const overdue = new Set<Try>()

  function connectionsFor(current: Try): Connections {
    return {
      close: connections.close,
      take(hop, ...rest) {
        current.host = formatHostPort(hop)
        const hanging = [...overdue].filter((other) => other !== current && other.host === current.host)
        if (hanging.length < MOST_OVERDUE.atOneHost) return connections.take(hop, ...rest)
        return Promise.reject(new Error(`It has not yet answered ${hanging.length} earlier messages`))
      },
    }
  }

  function hasRoomFor({ bytes }: Try): boolean {
    const total = [...overdue].reduce((sum, other) => sum + other.bytes, bytes)
    return overdue.size < MOST_OVERDUE.inAll && total <= MOST_OVERDUE.bytes
  }

  async function tryOnce(consignment: Consignment): Promise<Turn> {
    const current = { host: '', bytes: consignment.raw.length }
    const attempted = attempt(connectionsFor(current), consignment)
    const forget = (): unknown => overdue.delete(current)
    const ended = attempted.then(forget, forget)
    const isOverdue = (await outlasts(ended, patienceMs)) && hasRoomFor(current)
    if (isOverdue) overdue.add(current)
    else await ended
    return { attempted, isOverdue }
  }

  return {
    waiting: () => inTurn.pendingCount,
    take: (load) =>
      inTurn(async () => {
        const consignment = await load()
        return consignment && tryOnce(consignment)
      }),
  }
}
