import { isUtf8 } from 'node:buffer'
import iconv from 'iconv-lite'
import { InputError, messageOf } from '../errors.ts'

export interface Line {
  /** `accounts.conf, line 3`. */
  place: string
  text: string
  /** With its tabs, for a table. */
  raw?: string
}

function encodingOf(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4)
  if (start === 'fffe0000' || start === '0000feff') return 'utf-32'
  if (start.startsWith('fffe') || start.startsWith('feff') || bytes.subarray(0, 200).includes(0))
    return 'utf-16'
  return isUtf8(bytes) ? 'utf-8' : 'windows-1252'
}

export function decodeFile(bytes: Buffer): string {
  return iconv.decode(bytes, encodingOf(bytes))
}

/** The lines of a file as people save it, without blank ones and comments. A line that starts `\#` starts with `#`. */
export function readLines(name: string, bytes: Buffer): Line[] {
  if (/^(504b0304|d0cf11e0)/.test(bytes.toString('hex', 0, 4)))
    throw new InputError(`${name} is a workbook or an archive. Save the sheet as CSV.`)
  // Old editors pad the end with NUL or Ctrl-Z.
  const lines = decodeFile(bytes)
    .replace(/\p{Cc}+$/u, '')
    .split(/\r\n|[\r\n]/)
  return lines.flatMap((raw, index) => {
    const place = `${name}, line ${index + 1}`
    const text = raw
      .replace(/[\u200b\ufeff]/g, '')
      .replace(/\s/g, ' ')
      .trim()
      .normalize('NFC')
    if (/[\p{Cc}\ufffd]/u.test(text))
      throw new InputError(`${place}: this is not text. Save the file as UTF-8.`)
    return text === '' || text.startsWith('#')
      ? []
      : [{ place, raw: raw.normalize('NFC'), text: text.replace(/^\\#/, '#') }]
  })
}

/** Runs `work`, and makes any error name the line. */
export function atLine<T>(line: Line, work: (text: string) => T): T {
  try {
    return work(line.text)
  } catch (error) {
    throw new InputError(`${line.place}: ${messageOf(error)}`)
  }
}

export function withoutComment(text: string): string {
  return text.replace(/ [#;].*$/, '').trim()
}

/** Splits `left=right` at the last `=`. */
export function splitAssignment(text: string, expected: string): [string, string] {
  const line = withoutComment(text)
  const at = line.lastIndexOf('=')
  if (at < 1) throw new Error(`expected ${expected}, but found "${text}"`)
  return [line.slice(0, at).trim(), line.slice(at + 1).trim()]
}

export function writeLines(lines: readonly string[]): string {
  return lines.map((line) => `${line.replace(/^#/, '\\#')}\n`).join('')
}

/** A spreadsheet would run a cell that starts like a formula. */
export const csvCell = (text: string): string =>
  `"${text.replace(/^['=+\-@\s]/, "'$&").replaceAll('"', '""')}"`
