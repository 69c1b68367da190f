import type { Readable } from 'node:stream'
import { Reply } from './reply.ts'

/** All messages that are being received or scanned share this much memory. */
const MOST_BYTES_IN_FLIGHT = 512 * 1024 * 1024
/** A piece costs some hundred bytes however short it is, and each line that starts with a dot makes one. */
const MOST_LOOSE_PIECES = 256

export type Receiver = <T>(stream: Readable, limit: number, use: (raw: Buffer) => Promise<T>) => Promise<T>

interface Arrival {
  blocks: Buffer[]
  pieces: Buffer[]
  bytes: number
  refusal?: Reply
}

/** A message that is refused is read to its end and thrown away; a half-received one never reaches `use`. */
export function createReceiver(mostInFlight = MOST_BYTES_IN_FLIGHT): Receiver {
  const arriving = new Set<Arrival>()
  let bytesInFlight = 0

  function letGo(arrival: Arrival): void {
    arriving.delete(arrival)
    bytesInFlight -= arrival.bytes
    Object.assign(arrival, { blocks: [], pieces: [], bytes: 0 })
  }

  function refuse(arrival: Arrival, refusal: Reply): void {
    arrival.refusal = refusal
    letGo(arrival)
  }

  function take(arrival: Arrival, piece: Buffer, limit: number): void {
    if (arrival.refusal) return
    arrival.pieces.push(piece)
    if (arrival.pieces.length === MOST_LOOSE_PIECES)
      arrival.blocks.push(Buffer.concat(arrival.pieces.splice(0)))
    arrival.bytes += piece.length
    bytesInFlight += piece.length
    if (arrival.bytes > limit)
      refuse(arrival, new Reply(552, `5.3.4 The message is larger than the limit of ${limit} bytes`))
    if (bytesInFlight <= mostInFlight) return
    // The largest gives way, so that a few huge messages that never end cannot keep all others out.
    const largest = [...arriving].reduce((one, other) => (other.bytes > one.bytes ? other : one), arrival)
    refuse(largest, new Reply(451, '4.3.1 Too busy just now; try again later'))
  }

  return async (stream, limit, use) => {
    const arrival: Arrival = { blocks: [], pieces: [], bytes: 0 }
    arriving.add(arrival)
    stream.on('data', (piece: Buffer) => take(arrival, piece, limit))
    try {
      await new Promise((resolve, reject) => {
        stream
          .once('end', resolve)
          .once('error', () => reject(new Reply(451, '4.4.2 The connection broke before the message ended')))
      })
      if (arrival.refusal) throw arrival.refusal
      arriving.delete(arrival)
      return await use(Buffer.concat([...arrival.blocks.splice(0), ...arrival.pieces.splice(0)]))
    } finally {
      letGo(arrival)
    }
  }
}
