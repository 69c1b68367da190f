import { InputError, messageOf } from '../errors.ts'
import { decodeFile } from './file-encoding.ts'

export interface Line {
  /** `accounts.conf, line 3`. */
  place: string
  text: string
  /** With its tabs, for a table. */
  raw?: string
}

/** Above a spreadsheet's longest cell. */
export const LONGEST_LINE = 50_000
const LONGEST_MESSAGE = 600

function tidy(raw: string): string {
  return raw
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\s/g, ' ')
    .trim()
    .normalize('NFC')
}

const isText = (text: string): boolean => !/[\p{Cc}\p{Cs}\ufffd]/u.test(text)

/** Whether reading it from a file gives it back as it is. */
export const isTidy = (text: string): boolean => isText(text) && tidy(text) === text

/** A line, or what was typed in place of one, without the differences that nobody can see. */
export function tidyLine(place: string, raw: string): Line {
  if (raw.length > LONGEST_LINE)
    throw new InputError(`${place}: a line has at most ${LONGEST_LINE} characters`)
  const text = tidy(raw)
  if (!isText(text)) throw new InputError(`${place}: this is not text. Save the file as UTF-8.`)
  return { place, raw: raw.normalize('NFC'), text }
}

/** The lines of a file as people save it, without blank ones and comments. A line that starts `\#` starts with `#`. */
export function readLines(name: string, bytes: Buffer): Line[] {
  const lines = decodeFile(name, bytes).split(/\r\n|[\r\n]/)
  return lines.flatMap((raw, index) => {
    if (raw === '') return []
    const line = tidyLine(`${name}, line ${index + 1}`, raw)
    if (line.text === '' || line.text.startsWith('#')) return []
    return { ...line, text: line.text.replace(/^\\(?=\\*#)/, '') }
  })
}

/** A message that quotes a long line has its cause at one end or the other. */
function shortened(message: string): string {
  const half = LONGEST_MESSAGE / 2
  return message.length > LONGEST_MESSAGE ? `${message.slice(0, half)}…${message.slice(-half)}` : message
}

/** Runs `work`, and makes any error name the line. */
export function atLine<T>(line: Line, work: (text: string) => T): T {
  try {
    return work(line.text)
  } catch (error) {
    throw new InputError(`${line.place}: ${shortened(messageOf(error))}`, { cause: error })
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
  return [
    line.slice(0, at).trim(),
    line
      .slice(at + 1)
      .trim()
      .replace(/^"([^"]*)"$/, '$1'),
  ]
}

export function writeLines(lines: readonly string[]): string {
  return lines.map((line) => `${line.replace(/^\\*#/, '\\$&')}\n`).join('')
}

/** A spreadsheet would run a cell that starts like a formula. */
export const csvCell = (text: string): string =>
  `"${text.replace(/^['=+\-@\s]/, "'$&").replaceAll('"', '""')}"`
