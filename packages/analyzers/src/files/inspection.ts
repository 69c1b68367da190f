import { fileTypeFromBuffer } from 'file-type'
import fileTypes from '../data/file-types.json' with { type: 'json' }
import { framesAndFormsIn, scriptIn } from '../html/active-content.ts'
import { readHtml } from '../html/document.ts'
import { TOO_MUCH_HTML } from '../html/limits.ts'
import { decodeText } from '../message/charset.ts'
import { toCrlf } from '../message/line-ends.ts'
import type { Message } from '../message/message.ts'
import { decodedBody, type Part, readStructure } from '../message/parts.ts'
import { decodeBase64, decodeUuencode } from '../message/transfer-encoding.ts'
import { extensionOf } from './file-names.ts'
import { TNEF_SIGNATURE, unpackTnef } from './tnef.ts'
import { listZip, type ZipEntry } from './zip.ts'

export const ARCHIVE_LIMITS = { depth: 5, files: 20_000, bytes: 200 * 1024 * 1024 } as const

/** A file in a message, at any depth. */
export interface FoundFile {
  names: string[]
  /** The type that the message gives it, and the extension and type that its bytes show. */
  declaredType: string
  sniffed: { ext: string; mime: string } | undefined
  traits: Set<'macro' | 'script' | 'encrypted' | 'opaque' | 'damaged'>
}

export interface Inspection {
  /** The message's parts, each with itself and the files inside it. */
  parts: { part: Part; files: FoundFile[] }[]
  /** Set when a limit left something unread. */
  unread: string | undefined
}

interface Source {
  names: string[]
  type: string
  head: Buffer
  whole(): Buffer
}

class PastLimit extends Error {}

const tooManyFiles = (): Error => new PastLimit(`it holds more than ${ARCHIVE_LIMITS.files} files`)

/** What file-type needs. */
const HEAD_BYTES = 4100
const VBA_STREAM = Buffer.from('_VBA_PROJECT', 'utf16le')
const UUENCODED = /^begin [0-7]{3,4} (.+)\r\nM/gm

const inMemory = (names: string[], type: string, bytes: Buffer): Source => ({
  names,
  type,
  head: bytes.subarray(0, HEAD_BYTES),
  whole: () => bytes,
})

/** Most files are known by their head, and the rest of them is never decoded. */
function fileIn(part: Part): Source {
  const encoded = part.source.subarray(part.headers.bodyStart, part.end)
  const isLong = part.encoding === 'base64' && encoded.length > 2 * HEAD_BYTES
  const start = isLong ? decodeBase64(encoded.toString('latin1', 0, 2 * HEAD_BYTES)) : undefined
  if (!start || start.length <= HEAD_BYTES) return inMemory(part.names, part.type, decodedBody(part))
  let bytes: Buffer | undefined
  function whole(): Buffer {
    bytes ??= decodedBody(part)
    return bytes
  }
  return { names: part.names, type: part.type, head: start.subarray(0, HEAD_BYTES), whole }
}

async function sniff(head: Buffer): Promise<FoundFile['sniffed']> {
  // file-type would unpack a zip to name it, and this reads each one anyway.
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04') return { ext: 'zip', mime: 'application/zip' }
  if (head.subarray(0, 4).equals(TNEF_SIGNATURE)) return { ext: 'tnef', mime: 'application/ms-tnef' }
  const sniffed = await fileTypeFromBuffer(head).catch(() => undefined)
  // Two letters make a program for file-type; a text may start with them too.
  return sniffed?.ext === 'exe' && !head.includes(0) ? undefined : sniffed
}

function hasScript(bytes: Buffer): boolean {
  const isUtf16 = /^(fffe|feff)/.test(bytes.toString('hex', 0, 2))
  const source = decodeText(bytes, isUtf16 ? 'utf-16' : '')
  const page = readHtml(source)
  if (page.isUnread) throw new PastLimit(TOO_MUCH_HTML)
  const asksForPassword = framesAndFormsIn(page).length > 0 && /type=["']?password/i.test(source)
  // In XML a script element may have any prefix.
  return scriptIn(page).length > 0 || asksForPassword || /<\w{1,40}:script\b/i.test(source)
}

/** Plain text and HTML without a name are what the reader sees, unless files are uuencoded in the text. */
function sourcesOf(part: Part): Source[] {
  if (part.children.length > 0) return []
  const isBody =
    /^text\/(plain|html)$/.test(part.type) && part.names.length === 0 && part.disposition !== 'attachment'
  if (!isBody) return [fileIn(part)]
  const text =
    part.type === 'text/plain' && part.source.subarray(part.headers.bodyStart, part.end).includes('begin ')
      ? decodedBody(part).toString('latin1')
      : ''
  if (text === '') return []
  const starts: RegExpExecArray[] = []
  for (const start of text.matchAll(UUENCODED))
    if (starts.push(start) > ARCHIVE_LIMITS.files) throw tooManyFiles()
  return starts.map(({ 1: name = '', index }, at) =>
    inMemory([name], '', decodeUuencode(text.slice(index, starts[at + 1]?.index))),
  )
}

/** Looks into every attachment, and into the zip files, TNEF files and messages inside it. */
export async function inspectFiles(message: Message): Promise<Inspection> {
  const left = { ...ARCHIVE_LIMITS } as { files: number; bytes: number }

  /** The bytes read count too, since many entries can point at the same ones. */
  function spend(unpacked: Buffer | undefined, bytesRead = 0): Buffer {
    left.bytes -= Math.max(bytesRead, unpacked?.length ?? 0)
    if (!unpacked || left.bytes < 0)
      throw new PastLimit(`its archives expand to more than ${ARCHIVE_LIMITS.bytes / 2 ** 20} MB`)
    return unpacked
  }

  function unpack(archive: FoundFile, entry: ZipEntry): Source {
    const head = entry.head()
    if (!head) archive.traits.add('damaged')
    if (entry.isOpaque) archive.traits.add('opaque')
    return {
      names: [entry.name],
      type: '',
      head: Buffer.from(spend(head ?? Buffer.alloc(0)).subarray(0, HEAD_BYTES)),
      whole: () => spend(entry.whole(left.bytes), entry.packedBytes),
    }
  }

  async function unzip(file: FoundFile, bytes: Buffer): Promise<Source[]> {
    const entries = await listZip(bytes, left.files)
    if (!entries) throw tooManyFiles()
    if (entries.some((entry) => entry.isEncrypted)) file.traits.add('encrypted')
    if (entries.some((entry) => /(^|\/)vbaProject\.bin$|^Basic\/.*\/Module\d*\.xml$/i.test(entry.name)))
      file.traits.add('macro')
    // A document is a zip too, and its insides are not files that anyone opens.
    const isDocument =
      file.names.length > 0 && file.names.every((name) => fileTypes.documents.includes(extensionOf(name)))
    const inner = isDocument ? [] : entries.filter((entry) => !entry.name.endsWith('/'))
    return inner.map((entry) => unpack(file, entry))
  }

  async function contentsOf(file: FoundFile, source: Source): Promise<Source[]> {
    const extensions = file.names.map(extensionOf)
    const isPage = extensions.some((each) => fileTypes.pages.includes(each)) || /html|svg/.test(source.type)
    if (source.head.length === 0) return []
    if (isPage && hasScript(source.whole())) file.traits.add('script')
    if (file.sniffed?.ext === 'cfb' && source.whole().includes(VBA_STREAM)) file.traits.add('macro')
    if (file.sniffed?.ext === 'zip' || (extensions.includes('zip') && !file.sniffed))
      return unzip(file, source.whole())
    if (file.sniffed?.ext === 'tnef')
      return unpackTnef(source.whole()).map(({ names, bytes }) => inMemory(names, '', bytes))
    if (!extensions.includes('eml')) return []
    const { parts, unread } = readStructure(toCrlf(source.whole()))
    if (unread) throw new PastLimit(unread)
    return parts.flatMap(sourcesOf)
  }

  async function inspect(source: Source, depth: number): Promise<FoundFile[]> {
    if (depth > ARCHIVE_LIMITS.depth)
      throw new PastLimit(`its archives are nested more than ${ARCHIVE_LIMITS.depth} deep`)
    if (--left.files < 0) throw tooManyFiles()
    const file: FoundFile = {
      names: source.names,
      declaredType: source.type,
      sniffed: await sniff(source.head),
      traits: new Set(),
    }
    const files = [file]
    try {
      for (const inner of await contentsOf(file, source)) files.push(...(await inspect(inner, depth + 1)))
    } catch (error) {
      if (error instanceof PastLimit) throw error
      file.traits.add('damaged')
    }
    return files
  }

  const parts: Inspection['parts'] = []
  try {
    for (const part of message.structure.parts) {
      for (const source of sourcesOf(part)) parts.push({ part, files: await inspect(source, 0) })
    }
    return { parts, unread: message.structure.unread }
  } catch (error) {
    if (error instanceof PastLimit) return { parts, unread: error.message }
    throw error
  }
}
