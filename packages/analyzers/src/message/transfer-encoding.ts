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
  const runs = text.split(/=+/).filter((run) => run.trim())
  return Buffer.concat(runs.map((run) => Buffer.from(run, 'base64')))
}

export function decodeUuencode(text: string): Buffer {
  const lines: Buffer[] = []
  const begin = /^begin [0-7]{3,4} .*\r\n/m.exec(text)
  for (const line of text.slice(begin ? begin.index + begin[0].length : 0).split('\r\n')) {
    if (line.trimEnd() === 'end') break
    const sixBits = (at: number): number => ((line.charCodeAt(at) || 32) - 32) & 63
    const bytes = Buffer.alloc(Math.min(sixBits(0), line.length))
    for (let index = 0; index < bytes.length; index++) {
      const at = 1 + Math.floor(index / 3) * 4 + (index % 3)
      const shift = 2 + (index % 3) * 2
      bytes[index] = (sixBits(at) << shift) | (sixBits(at + 1) >> (6 - shift))
    }
    lines.push(bytes)
  }
  return Buffer.concat(lines)
}

export function decodeTransferEncoding(body: Buffer, encoding: string): Buffer {
  if (encoding === 'base64') return decodeBase64(body.toString('latin1'))
  if (encoding === 'quoted-printable') return decodeQuotedPrintable(body)
  if (/^(x-)?uue(ncode)?$/.test(encoding)) return decodeUuencode(body.toString('latin1'))
  return body
}
