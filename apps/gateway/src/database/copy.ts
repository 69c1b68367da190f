import type { Duplex } from 'node:stream'
import { Readable } from 'node:stream'
import pg from 'pg'

/** The parts of pg's connection that COPY needs, which its type declarations leave out. */
interface Wire {
  stream: Duplex
  sendCopyFromChunk(chunk: Buffer): void
  endCopyFrom(): void
  sendCopyFail(reason: string): void
}

const CHUNK_BYTES = 256 * 1024

/** The output of a `COPY … TO STDOUT`, fetched no faster than it is read. */
export function copyOut(client: pg.ClientBase, sql: string): AsyncIterable<Buffer> {
  let socket: Duplex | undefined
  let rows: Buffer[] = []
  let bytes = 0
  const output = new Readable({ objectMode: true, highWaterMark: 2, read: () => void socket?.resume() })
  function flush(): boolean {
    const wantsMore = bytes === 0 || output.push(Buffer.concat(rows))
    rows = []
    bytes = 0
    return wantsMore
  }
  const query = Object.assign(new pg.Query(sql), {
    handleCopyData({ chunk }: { chunk: Buffer }, wire: Wire) {
      if (output.destroyed) return
      socket = wire.stream
      // pg reuses the chunk's memory.
      rows.push(Buffer.from(chunk))
      bytes += chunk.length
      if (bytes >= CHUNK_BYTES && !flush()) socket.pause()
    },
  })
  query.on('error', (error) => output.destroy(error))
  query.on('end', () => {
    flush()
    output.push(null)
  })
  client.query(query)
  return output.once('close', () => socket?.resume())
}

/** Feeds a `COPY … FROM STDIN`. */
export function copyIn(client: pg.ClientBase, sql: string, chunks: AsyncIterable<Buffer>): Promise<void> {
  return new Promise((resolve, reject) => {
    let hasFailed = false
    async function feed(wire: Wire): Promise<void> {
      for await (const chunk of chunks) {
        if (hasFailed) return
        wire.sendCopyFromChunk(chunk)
        // An empty write completes after all before it, and also when the socket breaks.
        await new Promise((written) => wire.stream.write('', written))
      }
      wire.endCopyFrom()
    }
    const query = Object.assign(new pg.Query(sql), {
      handleCopyInResponse: (wire: Wire) => feed(wire).catch((error) => wire.sendCopyFail(String(error))),
    })
    query.on('end', () => resolve())
    query.on('error', (error) => {
      hasFailed = true
      reject(error)
    })
    client.query(query)
  })
}
