const CR = 0x0d
const LF = 0x0a

function hasBareLineEnd(bytes: Buffer): boolean {
  for (let at = bytes.indexOf(LF); at !== -1; at = bytes.indexOf(LF, at + 1)) {
    if (bytes[at - 1] !== CR) return true
  }
  for (let at = bytes.indexOf(CR); at !== -1; at = bytes.indexOf(CR, at + 1)) {
    if (bytes[at + 1] !== LF) return true
  }
  return false
}

/**
 * Makes every line end CRLF (RFC 5321, 2.3.8). Mail is scanned and relayed in this form, so that no
 * server behind Postern finds a line, a header or a command where Postern saw none.
 */
export function toCrlf(bytes: Buffer): Buffer {
  if (!hasBareLineEnd(bytes)) return bytes
  return Buffer.from(bytes.toString('latin1').replace(/\r\n?|\n/g, '\r\n'), 'latin1')
}
