import { promisify } from 'node:util'
import { constants, inflateRawSync } from 'node:zlib'
import yauzl from 'yauzl'

export interface ZipEntry {
  name: string
  isEncrypted: boolean
  /** It is packed by a method other than deflate, and reads as empty, as an encrypted one does. */
  isOpaque: boolean
  packedBytes: number
  /** Its first bytes, some thousands or more. Undefined if they are damaged. */
  head(): Buffer | undefined
  /** Undefined if it expands to more than `most` bytes. */
  whole(most: number): Buffer | undefined
}

const STORED = 0
const DEFLATED = 8
const LOCAL_HEADER = 30
/** Deflate expands at most about a thousandfold, which bounds a head to 2 MB. */
const PACKED_HEAD = 2048
/** No packer makes so little of so much: the content hides behind empty blocks. */
const SHORTEST_HEAD = 512

function entryOf(archive: Buffer, entry: yauzl.Entry): ZipEntry {
  const header = entry.relativeOffsetOfLocalHeader
  const start = header + LOCAL_HEADER + archive.readUInt16LE(header + 26) + archive.readUInt16LE(header + 28)
  const packed = archive.subarray(start, start + entry.compressedSize)
  const isEncrypted = entry.isEncrypted()
  const isDeflated = entry.compressionMethod === DEFLATED
  const isOpaque = !isEncrypted && !isDeflated && entry.compressionMethod !== STORED
  const readable = isEncrypted || isOpaque ? Buffer.alloc(0) : packed
  const unpack = (bytes: Buffer, maxOutputLength: number): Buffer =>
    isDeflated && bytes.length > 0
      ? inflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength })
      : bytes
  return {
    name: yauzl.getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false),
    isEncrypted,
    isOpaque,
    packedBytes: readable.length,
    head() {
      try {
        const head = unpack(readable.subarray(0, PACKED_HEAD), 1100 * PACKED_HEAD)
        return readable.length > PACKED_HEAD && head.length < SHORTEST_HEAD ? undefined : head
      } catch {
        return undefined
      }
    },
    whole(most) {
      try {
        return unpack(readable, Math.max(1, most))
      } catch (error) {
        if (error instanceof RangeError) return undefined
        throw error
      }
    },
  }
}

/** Undefined if it has more than `most` entries. Throws if it is damaged. */
export async function listZip(archive: Buffer, most: number): Promise<ZipEntry[] | undefined> {
  // Names stay undecoded, since yauzl would refuse those with `..`, and they are never written anywhere.
  const options = { lazyEntries: true, decodeStrings: false, validateEntrySizes: false }
  const zip = await promisify<Buffer, yauzl.Options, yauzl.ZipFile>(yauzl.fromBuffer)(archive, options)
  if (zip.entryCount > most) return undefined
  const entries: yauzl.Entry[] = []
  await new Promise((resolve, reject) => {
    zip.on('end', resolve).on('error', reject)
    zip.on('entry', (entry) => {
      entries.push(entry)
      zip.readEntry()
    })
    zip.readEntry()
  })
  return entries.map((entry) => entryOf(archive, entry))
}
