export interface HeaderField {
  /** In lower case. */
  name: string
  /** Unfolded and trimmed but not decoded: one character a byte. */
  raw: string
  /** Offsets in the source: the name's first byte, the value's, and the byte after the last line end. */
  start: number
  valueStart: number
  end: number
}

export interface HeaderBlock {
  fields: HeaderField[]
  start: number
  /** Where the blank line stands. */
  end: number
  bodyStart: number
  /** Set past a limit: `fields` holds only the first ones. */
  isCut?: true
}

export const HEADER_LIMITS = { bytes: 1024 * 1024, lines: 10_000 } as const

const FIELD_NAME = /([!-9;-~]+)[ \t]*:/y

const isBlank = (byte: number | undefined): boolean =>
  byte === 0x20 || byte === 0x09 || byte === 0x0d || byte === 0x0a

/** String.trim would also take 0xA0, which is half of many UTF-8 letters. */
function unfolded(bytes: Buffer, text: string, from: number, to: number): string {
  let start = from
  let end = to
  while (start < end && isBlank(bytes[start])) start++
  while (end > start && isBlank(bytes[end - 1])) end--
  const value = text.slice(start, end)
  return value.includes('\n') ? value.replaceAll('\r\n', '') : value
}

function endOfField(text: string, start: number): number {
  let lineEnd = text.indexOf('\n', start)
  while (lineEnd !== -1 && (text[lineEnd + 1] === ' ' || text[lineEnd + 1] === '\t')) {
    lineEnd = text.indexOf('\n', lineEnd + 1)
  }
  return lineEnd === -1 ? text.length : lineEnd + 1
}

/** `text` is `region` as characters, and `offset` is where both start in the source. */
function fieldAt(
  region: Buffer,
  text: string,
  offset: number,
  at: number,
  end: number,
): HeaderField | undefined {
  FIELD_NAME.lastIndex = at
  const name = FIELD_NAME.exec(text)?.[1]
  if (!name) return undefined
  const valueAt = FIELD_NAME.lastIndex
  return {
    name: name.toLowerCase(),
    raw: unfolded(region, text, valueAt, end),
    start: offset + at,
    valueStart: offset + valueAt,
    end: offset + end,
  }
}

/** How much of a header the limits let be read. */
function readableLength(header: Buffer): number {
  const length = Math.min(header.length, HEADER_LIMITS.bytes)
  if (length <= 2 * HEADER_LIMITS.lines) return length
  let end = 0
  for (let line = 0; line < HEADER_LIMITS.lines && end < length; line++)
    end = header.indexOf(0x0a, end) + 1 || length
  return Math.min(end, length)
}

/** Reads the fields between `start` and the first blank line. Lines that are no field are passed over. */
export function readHeaderBlock(source: Buffer, start: number, limit: number): HeaderBlock {
  const region = source.subarray(start, limit)
  if (region[0] === 0x0d) return { fields: [], start, end: start, bodyStart: Math.min(start + 2, limit) }
  const blank = region.indexOf('\r\n\r\n')
  const header = blank === -1 ? region : region.subarray(0, blank + 2)
  const text = header.toString('latin1', 0, readableLength(header))
  const fields: HeaderField[] = []
  for (let at = 0; at < text.length; ) {
    const end = endOfField(text, at)
    const field = fieldAt(header, text, start, at, end)
    if (field) fields.push(field)
    at = end
  }
  const end = start + header.length
  const bodyStart = Math.min(end + 2, limit)
  if (text.length < header.length) return { fields, start, end, bodyStart, isCut: true }
  return fields.length === 0
    ? { fields, start, end: start, bodyStart: start }
    : { fields, start, end, bodyStart }
}

/** Even those past the limits, one at a time. */
export function* everyField(source: Buffer, block: HeaderBlock): Generator<HeaderField> {
  const header = source.subarray(block.start, block.end)
  const text = header.toString('latin1')
  for (let at = 0; at < text.length; ) {
    const end = endOfField(text, at)
    const field = fieldAt(header, text, block.start, at, end)
    if (field) yield field
    at = end
  }
}

export function findField(block: HeaderBlock, name: string): HeaderField | undefined {
  return block.fields.find((field) => field.name === name)
}
