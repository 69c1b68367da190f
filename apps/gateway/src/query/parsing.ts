import { parseIp } from '@postern/analyzers'
import { cleanLine } from '../database/clean-text.ts'
import { InputError } from '../errors.ts'

export const LONGEST_QUERY = 8192

export type Query = { verb: 'RECONFIGURE' | 'SHUTDOWN' } | { id: string; verb: string; rest: string }

export function parseQuery(line: string): Query {
  const text = line.trim()
  const whole = text.toUpperCase()
  if (whole === 'RECONFIGURE' || whole === 'SHUTDOWN') return { verb: whole }
  const [, id, verb, rest = ''] = /^session\s+(\S+)\s+(\S+)\s*(.*)$/is.exec(text) ?? []
  if (!id || !verb) throw new InputError('expected SESSION id command, RECONFIGURE or SHUTDOWN')
  return { id: id.toLowerCase(), verb: verb.toUpperCase(), rest: cleanLine(rest, LONGEST_QUERY) }
}

/** The address after `@ACCEPT`. */
export function clientIn(text: string): string {
  const address = text.split(/\s/)[0]?.replace(/^\[(IPv6:)?|\]$/gi, '') ?? ''
  if (!parseIp(address)) throw new InputError(`"${address}" is not an IP address`)
  return address
}

/** The address after MAIL or RCPT. */
export function pathIn(text: string, word: 'from' | 'to'): string {
  const [, bracketed, bare] = new RegExp(`^${word}: *(?:<([^<>]*)>|([^\\s<>]+))(?: |$)`, 'i').exec(text) ?? []
  const path = bracketed ?? bare
  if (path === undefined) throw new InputError(`expected ${word.toUpperCase()}:<address>`)
  // RFC 5321, 4.1.2: a source route is read and ignored.
  return path.replace(/^@[^:]*:/, '')
}
