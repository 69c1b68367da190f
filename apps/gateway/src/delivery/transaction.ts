import { isAscii } from 'node:buffer'
import type SMTPConnection from 'nodemailer/lib/smtp-connection'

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

export interface Transacted {
  /** In the order of the recipients. */
  answers: Answer[]
  hasFailed: boolean
  /** It failed before any recipient was answered, and quickly: the fault may be this connection's alone. */
  neverBegan: boolean
}

interface SendError extends Error {
  code?: string | undefined
  command?: string | undefined
  response?: string | undefined
  responseCode?: number | undefined
  recipient?: string | undefined
}

/** nodemailer notes its progress in the envelope that it is given. Its error leaves out the refusals before it. */
interface Progress {
  accepted?: string[]
  rejectedErrors?: SendError[]
  mailError?: SendError
}

/** The server wants a login or TLS. That is a fault in the route, which someone can mend. */
const NEEDS_SETUP = [530, 534, 535, 538]
/** nodemailer's codes for a reply to MAIL, RCPT, DATA or the final dot. Any other says nothing of this message. */
const REFUSALS = ['EENVELOPE', 'EMESSAGE']
/** The library's timer starts again at every byte, so a server that drips could hold a delivery for ever. */
const LONGEST_MS = 20 * 60_000
const LEAST_BYTES_A_MS = 10

function answerFor({ code = '', command, responseCode = 0, response, message }: SendError): Answer {
  // RFC 5321, 4.5.3.1.10: older servers say 552 where they mean 452.
  const isOneTooMany = command === 'RCPT TO' && /^552[ -].*(5\.5\.3|too many)/i.test(response ?? '')
  const isFinal = REFUSALS.includes(code) && responseCode >= 500 && !NEEDS_SETUP.includes(responseCode)
  return { state: isFinal && !isOneTooMany ? 'failed' : 'waiting', reply: response ?? message }
}

/**
 * nodemailer ends every line with CRLF, and doubles a dot that starts one. But a server that drops NULs
 * would take NUL and a dot for the end of the message, and what follows for commands.
 */
function withoutHiddenEnds(bytes: Buffer): Buffer {
  if (!bytes.includes(0)) return bytes
  const text = bytes.toString('latin1').replace(/(?<=^|[\r\n])\0+(?=\.\0*(?:[\r\n]|$))/g, '')
  return Buffer.from(text, 'latin1')
}

/** One message over an open connection, which must be closed if this fails. */
export function transact(
  connection: SMTPConnection,
  { sender, recipients, bytes }: Parcel,
): Promise<Transacted> {
  const envelope = { from: sender, to: [...recipients], use8BitMime: !isAscii(bytes) }
  const progress: Progress & typeof envelope = envelope
  return new Promise((resolve) => {
    function finish(error: SendError | undefined, response = ''): void {
      clearTimeout(timer)
      // With pipelining, a refused MAIL makes every RCPT fail too.
      const refusals = progress.mailError ? [] : (progress.rejectedErrors ?? [])
      const answers = recipients.map((recipient): Answer => {
        const fault = refusals.find((refusal) => refusal.recipient === recipient) ?? error
        return fault ? answerFor(fault) : { state: 'sent', reply: response }
      })
      const wasAnswered = refusals.length > 0 || Boolean(progress.accepted?.length)
      const neverBegan = error !== undefined && error.code !== 'ETIMEDOUT' && !wasAnswered
      resolve({ answers, hasFailed: error !== undefined, neverBegan })
    }
    const timer = setTimeout(
      () => finish(Object.assign(new Error('The server took the message too slowly'), { code: 'ETIMEDOUT' })),
      LONGEST_MS + bytes.length / LEAST_BYTES_A_MS,
    )
    connection.send(envelope, withoutHiddenEnds(bytes), (error, info) =>
      finish(error ?? undefined, info?.response),
    )
  })
}
