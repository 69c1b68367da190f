import addressparser from 'nodemailer/lib/addressparser'
import { foldAddress } from '../names/addresses.ts'
import { decodeHeaderValue } from './encoded-words.ts'

export interface Mailbox {
  name: string
  /** Folded for comparing; empty when the field holds only a name. */
  address: string
}

const LONGEST_FIELD = 32_000
const BARE_ADDRESS = /^<?([\w.+=-]+@[\w.-]+)>?$/
/** The usual form, which needs no parser: a name of plain words, quoted or not, and one address. */
const NAMED_ADDRESS =
  /^("?)(\w[\w.'-]{0,80}(?: [\w.'-]{1,80}){0,9})\1 <([\w+=-]+(?:\.[\w+=-]+){0,9}@[\w.-]+)>$/

/** Encoded words are decoded only after parsing, so that a name can never turn into an address. */
export function parseMailboxes(raw: string, charset: string): Mailbox[] {
  const bare = BARE_ADDRESS.exec(raw)?.[1]
  if (bare) return [{ name: '', address: foldAddress(bare) }]
  const named = NAMED_ADDRESS.exec(raw)
  if (named) return [{ name: named[2] ?? '', address: foldAddress(named[3] ?? '') }]
  // Bytes above ASCII move out of the range where the parser sees spaces and controls.
  const shielded = raw
    .slice(0, LONGEST_FIELD)
    .replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(byte.charCodeAt(0) + 0x100))
  const bytesOf = (text: string): string => Buffer.from(text, 'latin1').toString('latin1')
  return addressparser(shielded, { flatten: true }).map(({ name, address }) => ({
    name: decodeHeaderValue(bytesOf(name), charset).trim(),
    address: foldAddress(Buffer.from(address ?? '', 'latin1').toString('utf8')),
  }))
}
