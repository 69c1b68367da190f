import { isAscii, isUtf8 } from 'node:buffer'
import { TextDecoder } from 'node:util'
import chardet from 'chardet'
import iconv from 'iconv-lite'

const ALIASES: Record<string, string> = {
  // Mail programs write Windows-1252 under these labels, and readers show it so.
  'us-ascii': 'windows-1252',
  'iso-8859-1': 'windows-1252',
  latin1: 'windows-1252',
  utf8: 'utf-8',
  'unicode-1-1-utf-7': 'utf-7',
  'iso-8859-8-i': 'iso-8859-8',
}
const DETECTION_BYTES = 2048

function decodeAs(bytes: Buffer, charset: string): string | undefined {
  if (iconv.encodingExists(charset) && !/^(base64|hex|binary)$/.test(charset))
    return iconv.decode(bytes, charset)
  try {
    // iconv-lite lacks the ISO-2022 family.
    return new TextDecoder(charset).decode(bytes)
  } catch {
    return undefined
  }
}

function decodeByGuess(bytes: Buffer): string {
  const sample = bytes.subarray(0, DETECTION_BYTES)
  const highBytes = sample.reduce((count, byte) => count + (byte >> 7), 0)
  // A few high bytes among ASCII are Western accents, on which detectors only guess.
  const isDense = highBytes >= 8 && highBytes > sample.length / 10
  const guess = isDense ? chardet.detect(sample)?.toLowerCase() : undefined
  return (guess && decodeAs(bytes, ALIASES[guess] ?? guess)) || iconv.decode(bytes, 'windows-1252')
}

/** Decodes text as a mail reader would, whether the label is right, wrong, unknown or missing. */
export function decodeText(bytes: Buffer, label = ''): string {
  const name = label.trim().toLowerCase()
  const charset = Object.hasOwn(ALIASES, name) ? (ALIASES[name] ?? name) : name
  if (/^(utf-?(7|16|32)|ucs-?2|(cs)?iso-?2022)/.test(charset)) {
    const text = decodeAs(bytes, charset)
    if (text !== undefined) return text
  }
  if (isAscii(bytes)) return bytes.toString('latin1')
  // Text in another charset is almost never valid UTF-8 by chance.
  if (isUtf8(bytes)) return bytes.toString('utf8').replace(/^\uFEFF/, '')
  if (charset !== 'utf-8') return (charset && decodeAs(bytes, charset)) || decodeByGuess(bytes)
  const damaged = bytes.toString('utf8')
  return /[\u00a0-\ufffc]/.test(damaged) ? damaged : decodeByGuess(bytes)
}
