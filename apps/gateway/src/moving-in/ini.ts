import { InputError } from '../errors.ts'
import { atLine, type Line } from '../settings/text-file.ts'

export interface IniEntry {
  /** In lower case; empty before the first heading. */
  section: string
  name: string
  value: string
  line: Line
}

/** Within quotes, a semicolon is text. After a number it starts a comment even without a space. */
function plainValue(text: string): string {
  return /^"(.*)"\s*([;#].*)?$/.exec(text)?.[1] ?? text.replace(/(^|\s|(?<=^-?\d+));.*$|\s#.*$/, '').trim()
}

export function readIni(lines: readonly Line[]): IniEntry[] {
  const entries = new Map<string, IniEntry>()
  let section = ''
  for (const line of lines) {
    const heading = /^\[([^\]]*)\]\s*([;#].*)?$/.exec(line.text)?.[1]
    if (heading !== undefined) section = heading.trim().toLowerCase()
    if (heading !== undefined || line.text.startsWith(';')) continue
    const at = line.text.indexOf('=')
    if (at < 1)
      throw new InputError(`${line.place}: expected [Section] or Name=value, but found "${line.text}"`)
    const entry = {
      section,
      name: line.text.slice(0, at).trim(),
      value: plainValue(line.text.slice(at + 1).trim()),
      line,
    }
    const id = `${section}\n${entry.name.toLowerCase()}`
    const earlier = entries.get(id)
    if (earlier && earlier.value !== entry.value)
      throw new InputError(`${line.place}: ${entry.name} was set to something else at ${earlier.line.place}`)
    entries.set(id, entry)
  }
  return [...entries.values()]
}

export function readSwitch(text: string): boolean {
  if (/^(1(\.0+)?|yes|y|true|on)$/i.test(text)) return true
  if (/^(0(\.0+)?|no|n|false|off)$/i.test(text)) return false
  throw new Error(`"${text}" is neither 1 nor 0`)
}

export const switchOf = ({ line, value }: IniEntry): boolean => atLine(line, () => readSwitch(value))

export function formatIniValue(value: unknown): string {
  if (typeof value === 'boolean') return value ? '1' : '0'
  return /[;#"]|^\s|\s$/.test(String(value)) ? `"${value}"` : String(value)
}
