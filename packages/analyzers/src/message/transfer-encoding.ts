const EQUALS = 0x3d

function hexDigit(byte: number | undefined): number {
  if (byte === undefined) return -1
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30
  const letter = byte | 0x20
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : -1
}

/** RFC 2045, 6.7. An `=` that starts nothing valid stands for itself. */
export function decodeQuotedPrintable(source: Buffer): Buffer {
  const output = Buffer.allocUnsafe(source.length)
  let length = 0
  for (let at = 0; at < source.length; at++) {
    const byte = source[at] ?? 0
    if (byte !== EQUALS) {
      output[length++] = byte
      continue
    }
    const high = hexDigit(source[at + 1])
    const low = hexDigit(source[at + 2])
    if (high >= 0 && low >= 0) {
      output[length++] = high * 16 + low
      at += 2
      continue
    }
    let next = at + 1
    while (source[next] === 0x20 || source[next] === 0x09) next++
    const isSoftBreak = next >= source.length || source[next] === 0x0d
    if (isSoftBreak) at = next + 1
    else output[length++] = byte
  }
  return output.subarray(0, length)
}

/** Node stops at the first padding, but readers go on with what follows it. */
export function decodeBase64(text: string): Buffer {
  const firstPad = text.indexOf('=')
  if (firstPad === -1 || text.length - firstPad < 4) return Buffer.from(text, 'base64')
  const output = Buffer.allocUnsafe(text.length)
  let length = 0
  for (let start = 0; start < text.length; ) {
    const pad = text.indexOf('=', start)
    const end = pad === -1 ? text.length : pad
    if (end - start > 1) length += output.write(text.slice(start, end), length, 'base64')
    start = end + 1
  }
  return output.subarray(0, length)
}

const sixBits = (line: string, at: number): number => ((line.charCodeAt(at) || 32) - 32) & 63

export function decodeUuencode(text: string): Buffer {
  const output = Buffer.allocUnsafe(text.length)
  let length = 0
  const begin = /^begin [0-7]{3,4} .*\r\n/m.exec(text)
  for (let start = begin ? begin.index + begin[0].length : 0; start < text.length; ) {
    const lineEnd = text.indexOf('\r\n', start)
    const line = text.slice(start, lineEnd === -1 ? text.length : lineEnd)
    start += line.length + 2
    if (line.trimEnd() === 'end') break
    const count = Math.min(sixBits(line, 0), line.length)
    for (let index = 0; index < count; index++) {
      const at = 1 + Math.floor(index / 3) * 4 + (index % 3)
      const shift = 2 + (index % 3) * 2
      output[length++] = (sixBits(line, at) << shift) | (sixBits(line, at + 1) >> (6 - shift))
    }
  }
  return output.subarray(0, length)
}

export function decodeTransferEncoding(body: Buffer, encoding: string): Buffer {
  if (encoding === 'base64') return decodeBase64(body.toString('latin1'))
  if (encoding === 'quoted-printable') return decodeQuotedPrintable(body)
  if (/^(x-)?uue(ncode)?$/.test(encoding)) return decodeUuencode(body.toString('latin1'))
  return body
}
