import { createPublicKey } from 'node:crypto'
import type { DNSResolver } from 'mailauth'
import type { Dns, DnsType } from '../contract/ports.ts'

const ERROR_CODES = { 'no-name': 'ENOTFOUND', 'no-records': 'ENODATA', failed: 'ETIMEOUT' }
/** The start of a bare RSA key in base64, at the usual sizes. */
const BARE_RSA_KEY = /(?<=\bp=\s*)(?:MIGJAo|MII[A-C]CgKC)[^;]*/

/** RFC 6376 describes a bare RSA key and shows a wrapped one. Both are in use, and mailauth reads only the second. */
function withWrappedKey(record: string): string {
  try {
    return record.replace(BARE_RSA_KEY, (key) =>
      createPublicKey({ key: Buffer.from(key, 'base64'), format: 'der', type: 'pkcs1' })
        .export({ format: 'der', type: 'spki' })
        .toString('base64'),
    )
  } catch {
    return record
  }
}

/**
 * RFC 7208, 7.3: `%{d}` and a bare `ptr` mean the domain whose record they are in. mailauth takes the
 * sender's, which fails good mail behind an include or a redirect, so they are filled in first.
 */
function withOwnDomain(record: string, domain: string): string {
  if (!/^v=spf1 /i.test(record)) return record
  const expand = (macro: string, count?: string, reversed = '', delimiters = ''): string => {
    if (count === undefined) return macro
    const parts = domain.split(new RegExp(`[${delimiters.replaceAll('-', '\\-') || '.'}]`))
    return (reversed ? parts.reverse() : parts).slice(-Number(count)).join('.')
  }
  return record
    .replace(/%%|%\{d(\d*)(r?)([.+,/_=-]*)\}/gi, expand)
    .replace(/(?<= [+?~-]?)ptr(?= |$)/gi, () => `ptr:${domain}`)
}

/** Dresses the DNS port as Node's resolver, which is what mailauth expects. */
export function nodeStyleResolver(dns: Dns): DNSResolver {
  return async (name, type) => {
    const { status, records } = await dns(name, type as DnsType)
    if (status !== 'found')
      throw Object.assign(new Error(`DNS ${status}: ${name}`), { code: ERROR_CODES[status] })
    // mailauth's type leaves out MX records, though it asks for them.
    if (type !== 'TXT') return records as string[]
    const mend = name.includes('._domainkey.') ? withWrappedKey : withOwnDomain
    return records.map((record) => [mend([record].flat().join(''), name)])
  }
}
