import { isAscii } from 'node:buffer'
import type SMTPConnection from 'nodemailer/lib/smtp-connection'
import { messageOf } from '../errors.ts'
import { formatHostPort } from '../host-port.ts'
import type { Connections } from './connections.ts'
import type { Hop } from './router.ts'

export interface Answer {
  state: 'sent' | 'waiting' | 'failed'
  reply: string
  /** Who gave it, if a host was tried. */
  host?: string | undefined
}

export interface Parcel {
  sender: string
  recipients: readonly string[]
  bytes: Buffer
  hostname: string
}

interface SendError extends Error {
  response?: string | undefined
  responseCode?: number | undefined
  recipient?: string | undefined
  rejectedErrors?: SendError[] | undefined
}

/** The server wants a login or TLS. That is a fault in the route, which someone can mend. */
const NEEDS_SETUP = [530, 534, 535, 538]

function answerFor({ responseCode = 0, response, message }: SendError): Answer {
  return {
    state: responseCode >= 500 && !NEEDS_SETUP.includes(responseCode) ? 'failed' : 'waiting',
    reply: response ?? message,
  }
}

function transact(
  connection: SMTPConnection,
  { sender, recipients, bytes }: Parcel,
): Promise<{ error: SendError | undefined; answers: Answer[] }> {
  return new Promise((resolve) => {
    const envelope = { from: sender, to: [...recipients], use8BitMime: !isAscii(bytes) }
    connection.send(envelope, bytes, (failure, info) => {
      const error: SendError | undefined = failure ?? undefined
      const refusals: SendError[] = error?.rejectedErrors ?? info?.rejectedErrors ?? []
      const answers = recipients.map((recipient): Answer => {
        const fault = refusals.find((refusal) => refusal.recipient === recipient) ?? error
        return fault ? answerFor(fault) : { state: 'sent', reply: info?.response ?? '' }
      })
      resolve({ error, answers })
    })
  })
}

async function sendBy(
  connections: Connections,
  hop: Hop,
  parcel: Parcel,
  mustBeNew = false,
): Promise<Answer[]> {
  const { connection, isReused, giveBack } = await connections.take(hop, parcel.hostname, mustBeNew)
  const { error, answers } = await transact(connection, parcel)
  if (error) connection.close()
  else giveBack()
  const wasStale = isReused && error && (error.responseCode ?? 421) === 421
  return wasStale ? sendBy(connections, hop, parcel, true) : answers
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
