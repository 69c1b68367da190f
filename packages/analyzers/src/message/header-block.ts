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
}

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

/** Reads the fields between `start` and the first blank line. Lines that are no field are passed over. */
export function readHeaderBlock(source: Buffer, start: number, limit: number): HeaderBlock {
  const region = source.subarray(start, limit)
  if (region[0] === 0x0d) return { fields: [], start, end: start, bodyStart: Math.min(start + 2, limit) }
  const blank = region.indexOf('\r\n\r\n')
  const text = region.toString('latin1', 0, blank === -1 ? region.length : blank + 2)
  const fields: HeaderField[] = []
  for (let at = 0; at < text.length; ) {
    const end = endOfField(text, at)
    FIELD_NAME.lastIndex = at
    const name = FIELD_NAME.exec(text)?.[1]
    if (name) {
      const valueAt = FIELD_NAME.lastIndex
      const raw = unfolded(region, text, valueAt, end)
      fields.push({
        name: name.toLowerCase(),
        raw,
        start: start + at,
        valueStart: start + valueAt,
        end: start + end,
      })
    }
    at = end
  }
  if (fields.length === 0) return { fields, start, end: start, bodyStart: start }
  const end = start + text.length
  return { fields, start, end, bodyStart: Math.min(end + 2, limit) }
}

export function findField(block: HeaderBlock, name: string): HeaderField | undefined {
  return block.fields.find((field) => field.name === name)
}
