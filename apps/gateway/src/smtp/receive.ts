import type { SMTPServerDataStream } from 'smtp-server'
import { Reply } from './reply.ts'

/** All messages that are being received or scanned share this much memory. */
const MOST_BYTES_IN_FLIGHT = 512 * 1024 * 1024

export type Receiver = <T>(
  stream: SMTPServerDataStream,
  limit: number,
  use: (raw: Buffer) => Promise<T>,
) => Promise<T>

/** A message that is too large is read to its end and thrown away; a half-received one never reaches `use`. */
export function createReceiver(): Receiver {
  let bytesInFlight = 0
  return async (stream, limit, use) => {
    let chunks: Buffer[] = []
    let held = 0
    let refusal: Reply | undefined
    const letGo = (): void => {
      bytesInFlight -= held
      held = 0
      chunks = []
    }
    stream.on('data', (chunk: Buffer) => {
      if (refusal) return
      chunks.push(chunk)
      held += chunk.length
      bytesInFlight += chunk.length
      if (held > limit)
        refusal = new Reply(552, `5.3.4 The message is larger than the limit of ${limit} bytes`)
      else if (bytesInFlight > MOST_BYTES_IN_FLIGHT)
        refusal = new Reply(451, '4.3.1 Too busy just now; try again later')
      if (refusal) letGo()
    })
    try {
      await new Promise((resolve, reject) => {
        stream
          .once('end', resolve)
          .once('error', () => reject(new Reply(451, '4.4.2 The connection broke before the message ended')))
      })
      if (refusal) throw refusal
      const raw = Buffer.concat(chunks)
      chunks = []
      return await use(raw)
    } finally {
      letGo()
    }
  }
}
