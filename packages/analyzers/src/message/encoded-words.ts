import { decodeText } from './charset.ts'
import { decodeBase64, decodeQuotedPrintable } from './transfer-encoding.ts'

const ENCODED_WORD = /=\?([^?\s]{1,75})\?([bq])\?([^?]*)\?=/gi

interface Run {
  /** Undefined for text outside any encoded word. */
  charset: string | undefined
  chunks: Buffer[]
}

function wordBytes(encoding: string, text: string): Buffer {
  if (encoding.toLowerCase() === 'b') return decodeBase64(text)
  return decodeQuotedPrintable(Buffer.from(text.replaceAll('_', ' '), 'latin1'))
}

/**
 * Decodes a header's value (RFC 2047), given as one character a byte. Raw 8-bit text is read in
 * `fallbackCharset`, inside an encoded word too.
 */
export function decodeHeaderValue(raw: string, fallbackCharset = ''): string {
  if (!/=\?|[^\t -~]/.test(raw)) return raw
  const runs: Run[] = []
  let position = 0
  for (const word of raw.matchAll(ENCODED_WORD)) {
    const [whole, label = '', encoding = '', text = ''] = word
    const between = raw.slice(position, word.index)
    if (between.trim() || runs.length === 0)
      runs.push({ charset: undefined, chunks: [Buffer.from(between, 'latin1')] })
    const charset = label.split('*')[0]?.toLowerCase() ?? ''
    const previous = runs.at(-1)
    // Senders split one character between two words; stateful charsets must not be joined.
    if (previous?.charset === charset && !/2022|utf-?7/.test(charset))
      previous.chunks.push(wordBytes(encoding, text))
    else runs.push({ charset, chunks: [wordBytes(encoding, text)] })
    position = word.index + whole.length
  }
  runs.push({ charset: undefined, chunks: [Buffer.from(raw.slice(position), 'latin1')] })
  // A header is never raw UTF-16 or UTF-7, whatever the body is.
  const rawCharset = /utf-?(7|16|32)/i.test(fallbackCharset) ? '' : fallbackCharset
  return runs.map((run) => decodeText(Buffer.concat(run.chunks), run.charset ?? rawCharset)).join('')
}
