const CR = 0x0d
const LF = 0x0a

function countBareLineEnds(bytes: Buffer): number {
  let count = 0
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0
    if (byte > CR) continue
    if (byte === CR && at + 1 < bytes.length && bytes[at + 1] === LF) at++
    else if (byte === CR || byte === LF) count++
  }
  return count
}

/**
 * Makes every line end CRLF (RFC 5321, 2.3.8). Mail is scanned and relayed in this form, so that no
 * server behind Postern finds a line, a header or a command where Postern saw none.
 */
export function toCrlf(bytes: Buffer): Buffer {
  const missing = countBareLineEnds(bytes)
  if (missing === 0) return bytes
  const mended = Buffer.allocUnsafe(bytes.length + missing)
  let length = 0
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0
    if (byte > CR || (byte !== CR && byte !== LF)) {
      mended[length++] = byte
      continue
    }
    mended[length++] = CR
    mended[length++] = LF
    if (byte === CR && at + 1 < bytes.length && bytes[at + 1] === LF) at++
  }
  return mended
}
