// A backup is a line that names its format, a gzip stream, and the SHA-256 of both.
// The stream holds sections. A section is a run of chunks, each after its 32-bit length, and ends with an empty one.
import { createHash } from 'node:crypto'
import type { FileHandle } from 'node:fs/promises'
import { pipeline, Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { createGunzip, createGzip } from 'node:zlib'
import { InputError, messageOf } from '../errors.ts'

const FORMAT = 1
const FIRST_LINE = Buffer.from(`Postern backup ${FORMAT}\n`)
const HASH_BYTES = 32
const LENGTH_BYTES = 4
const CHUNK_BYTES = 256 * 1024

export type Section = AsyncIterable<Buffer> | Iterable<Buffer>

/** Each call gives the next section, which must be read to its end. */
export type NextSection = () => AsyncIterable<Buffer>

async function* frame(sections: AsyncIterable<Section>): AsyncGenerator<Buffer> {
  for await (const section of sections) {
    for await (const chunk of section) {
      const length = Buffer.alloc(LENGTH_BYTES)
      length.writeUInt32BE(chunk.length)
      if (chunk.length > 0) yield* [length, chunk]
    }
    yield Buffer.alloc(LENGTH_BYTES)
  }
}

export async function* pack(sections: AsyncIterable<Section>): AsyncGenerator<Buffer> {
  const hash = createHash('sha256').update(FIRST_LINE)
  yield FIRST_LINE
  // Most of it is mail that is compressed already, so a higher level only costs time.
  const gzip = createGzip({ level: 1, chunkSize: CHUNK_BYTES })
  // A fault reaches the reader of the last stream, so the callback has nothing to do.
  for await (const chunk of pipeline(Readable.from(frame(sections), { highWaterMark: 2 }), gzip, () => {})) {
    hash.update(chunk)
    yield chunk
  }
  yield hash.digest()
}

async function* slice(file: FileHandle, start: number, end: number): AsyncGenerator<Buffer> {
  for (let position = start; position < end; ) {
    const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position))
    const { bytesRead } = await file.read(chunk, 0, chunk.length, position)
    if (bytesRead === 0) return
    position += bytesRead
    yield chunk.subarray(0, bytesRead)
  }
}

export function damaged(name: string, why: string): InputError {
  return new InputError(`${name} is damaged: ${why}. Nothing was changed.`)
}

function unframe(stream: AsyncIterable<Buffer>, name: string): NextSection {
  const source = stream[Symbol.asyncIterator]()
  let rest: Buffer = Buffer.alloc(0)
  async function* take(count: number): AsyncGenerator<Buffer> {
    for (let left = count; left > 0; ) {
      if (rest.length === 0) {
        const next = await source.next().catch((error) => Promise.reject(damaged(name, messageOf(error))))
        if (next.done) throw damaged(name, 'it ends too soon')
        rest = next.value
      }
      const part = rest.subarray(0, left)
      rest = rest.subarray(part.length)
      left -= part.length
      yield part
    }
  }
  return async function* () {
    for (;;) {
      const length = (await buffer(take(LENGTH_BYTES))).readUInt32BE()
      if (length === 0) return
      yield* take(length)
    }
  }
}

/** Checks the whole file before it gives out any of it. */
export async function unpack(file: FileHandle, name: string): Promise<NextSection> {
  const format = /^Postern backup (\d+)\n/.exec((await buffer(slice(file, 0, 32))).toString('latin1'))?.[1]
  if (!format) throw new InputError(`${name} is not a Postern backup`)
  if (format !== String(FORMAT))
    throw new InputError(`${name} has backup format ${format}, which needs a newer Postern`)
  const end = Math.max(0, (await file.stat()).size - HASH_BYTES)
  const hash = createHash('sha256')
  for await (const chunk of slice(file, 0, end)) hash.update(chunk)
  if (!hash.digest().equals(await buffer(slice(file, end, end + HASH_BYTES))))
    throw new InputError(`${name} is damaged or cut short: its checksum does not match. Nothing was changed.`)
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES })
  return unframe(
    pipeline(slice(file, FIRST_LINE.length, end), gunzip, () => {}),
    name,
  )
}
