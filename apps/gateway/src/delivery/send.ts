import { messageOf } from '../errors.ts'
import { formatHostPort } from '../host-port.ts'
import type { Connections } from './connections.ts'
import type { Hop } from './router.ts'
import { type Answer, type Parcel, transact } from './transaction.ts'

async function sendBy(
  connections: Connections,
  hop: Hop,
  parcel: Parcel,
  mustBeNew = false,
): Promise<Answer[]> {
  const { connection, isReused, giveBack } = await connections.take(hop, parcel.hostname, mustBeNew)
  const { answers, hasFailed, neverBegan } = await transact(connection, parcel)
  if (hasFailed) connection.close()
  else giveBack()
  // The server may have closed it meanwhile, or take only so many messages on one.
  return isReused && neverBegan ? sendBy(connections, hop, parcel, true) : answers
}

/** Tries each host in turn for the recipients that are still deferred. Never throws: every recipient gets an answer. */
export async function send(
  connections: Connections,
  hops: readonly Hop[],
  parcel: Parcel,
): Promise<Map<string, Answer>> {
  const answers = new Map<string, Answer>()
  for (const hop of hops) {
    const recipients = parcel.recipients.filter(
      (recipient) => (answers.get(recipient)?.state ?? 'waiting') === 'waiting',
    )
    if (recipients.length === 0) break
    // Even a 5xx at the greeting or the login says nothing about this message.
    const unreached = (error: unknown): Answer[] =>
      recipients.map(() => ({ state: 'waiting', reply: `${formatHostPort(hop)}: ${messageOf(error)}` }))
    const results = await sendBy(connections, hop, { ...parcel, recipients }).catch(unreached)
    const host = formatHostPort({ host: hop.servername ?? hop.host, port: hop.port })
    for (const [index, { state, reply }] of results.entries()) {
      const isOpen = hop.hasFallback && state === 'failed'
      answers.set(recipients[index] ?? '', { state: isOpen ? 'waiting' : state, reply, host })
    }
  }
  return answers
}
