import { findField, HEADER_LIMITS, type HeaderBlock, readHeaderBlock } from './header-block.ts'
import { toCrlf } from './line-ends.ts'
import { type ParameterisedValue, parameterReadings, parseParameters } from './parameters.ts'
import { decodeTransferEncoding } from './transfer-encoding.ts'

export const MIME_LIMITS = {
  depth: 40,
  parts: 5000,
  fields: 100_000,
  decodedBytes: 200 * 1024 * 1024,
} as const

export interface Part {
  index: number
  parent: Part | undefined
  children: Part[]
  /** The message's own bytes, or the decoded ones of an encoded attached message. */
  source: Buffer
  headers: HeaderBlock
  end: number
  type: string
  charset: string
  encoding: string
  disposition: string
  /** Every file name that the part carries, the one that a reader shows first. */
  names: string[]
}

export interface Structure {
  root: Part
  /** Every part in order, those of attached messages included. */
  parts: Part[]
  /** Set when a limit left some of the message unread. */
  unread: string | undefined
}

const ABSENT = parseParameters('')
const ATTACHED_MESSAGE = /^message\/(rfc822|global|news)$/

export function isAttachedMessage(part: Part): boolean {
  return ATTACHED_MESSAGE.test(part.type)
}

export function decodedBody(part: Part): Buffer {
  return decodeTransferEncoding(part.source.subarray(part.headers.bodyStart, part.end), part.encoding)
}

/** The ranges between a multipart's delimiter lines (RFC 2046, 5.1.1). A missing last delimiter is forgiven. */
function* splitMultipart(part: Part, boundary: string): Generator<[number, number]> {
  const body = part.source.subarray(0, part.end)
  const delimiter = Buffer.from(`--${boundary}`, 'latin1')
  const first = part.headers.bodyStart
  let start: number | undefined
  for (
    let at = body.indexOf(delimiter, first);
    at !== -1;
    at = body.indexOf(delimiter, at + delimiter.length)
  ) {
    if (at !== first && body[at - 1] !== 0x0a) continue
    const lineFeed = body.indexOf(0x0a, at)
    const lineEnd = lineFeed === -1 ? body.length : lineFeed + 1
    const rest = body.toString('latin1', at + delimiter.length, lineEnd).trim()
    if (rest !== '' && rest !== '--') continue
    if (start !== undefined) yield [start, Math.max(start, at - 2)]
    // Some readers go on after a closing delimiter, so a later part is still read.
    start = rest === '' ? lineEnd : undefined
  }
  if (start !== undefined && start < body.length) yield [start, body.length]
}

function boundaryOf(contentType: ParameterisedValue): string | undefined {
  return contentType.parameters.get('boundary')?.trimEnd() || parameterReadings(contentType, 'boundary')[0]
}

function parameterised(headers: HeaderBlock, name: string): ParameterisedValue {
  const field = findField(headers, name)
  return field ? parseParameters(field.raw) : ABSENT
}

function excessOf(headers: HeaderBlock, fields: number, decodedBytes: number): string | undefined {
  if (headers.isCut)
    return `it has a header of more than ${HEADER_LIMITS.bytes / 2 ** 20} MB or ${HEADER_LIMITS.lines} lines`
  if (fields > MIME_LIMITS.fields) return `its parts have more than ${MIME_LIMITS.fields} header fields`
  if (decodedBytes > MIME_LIMITS.decodedBytes)
    return `its attached messages decode to more than ${MIME_LIMITS.decodedBytes / 2 ** 20} MB`
  return undefined
}

/**
 * Finds the MIME parts and their byte offsets. The offsets are why this is not a library's work:
 * an edit replaces a range, and every other byte stays as it came.
 */
export function readStructure(raw: Buffer): Structure {
  const parts: Part[] = []
  let unread: string | undefined
  let fields = 0
  let decodedBytes = 0

  function read(source: Buffer, start: number, end: number, parent: Part | undefined, depth: number): Part {
    const headers = readHeaderBlock(source, start, end)
    const contentType = parameterised(headers, 'content-type')
    const disposition = parameterised(headers, 'content-disposition')
    const defaultType = parent?.type === 'multipart/digest' ? 'message/rfc822' : 'text/plain'
    const part: Part = {
      index: parts.length,
      parent,
      children: [],
      source,
      headers,
      end,
      type: contentType.value.includes('/') ? contentType.value : defaultType,
      charset: /^[^\s(]*/.exec(contentType.parameters.get('charset') ?? '')?.[0].toLowerCase() ?? '',
      encoding: parameterised(headers, 'content-transfer-encoding').value,
      disposition: disposition.value,
      names: [...parameterReadings(disposition, 'filename'), ...parameterReadings(contentType, 'name')],
    }
    parts.push(part)
    fields += headers.fields.length
    if (parent && source !== parent.source) decodedBytes += source.length
    unread ??= excessOf(headers, fields, decodedBytes)
    for (const [childSource, childStart, childEnd] of childRanges(part, contentType)) {
      if (depth >= MIME_LIMITS.depth) unread = `its parts are nested more than ${MIME_LIMITS.depth} deep`
      if (parts.length >= MIME_LIMITS.parts) unread = `it has more than ${MIME_LIMITS.parts} parts`
      if (unread) break
      part.children.push(read(childSource, childStart, childEnd, part, depth + 1))
    }
    // With no delimiter in it, a multipart is shown as text.
    if (part.type.startsWith('multipart/') && part.children.length === 0) part.type = 'text/plain'
    return part
  }

  const root = read(raw, 0, raw.length, undefined, 0)
  return { root, parts, unread }
}

function* childRanges(part: Part, contentType: ParameterisedValue): Generator<[Buffer, number, number]> {
  if (part.type.startsWith('multipart/')) {
    const boundary = boundaryOf(contentType)
    for (const [start, end] of boundary ? splitMultipart(part, boundary) : []) yield [part.source, start, end]
  } else if (isAttachedMessage(part)) {
    const isEncoded = part.encoding === 'base64' || part.encoding === 'quoted-printable'
    const decoded = isEncoded ? toCrlf(decodedBody(part)) : undefined
    yield decoded ? [decoded, 0, decoded.length] : [part.source, part.headers.bodyStart, part.end]
  }
}

export function ancestorsOf(part: Part): Part[] {
  return part.parent ? [part.parent, ...ancestorsOf(part.parent)] : []
}
