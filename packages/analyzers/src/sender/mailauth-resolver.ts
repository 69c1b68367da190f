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

/** Dresses the DNS port as Node's resolver, which is what mailauth expects. */
export function nodeStyleResolver(dns: Dns): DNSResolver {
  return async (name, type) => {
    const { status, records } = await dns(name, type as DnsType)
    if (status !== 'found')
      throw Object.assign(new Error(`DNS ${status}: ${name}`), { code: ERROR_CODES[status] })
    if (name.includes('._domainkey.'))
      return records.map((record) => [withWrappedKey([record].flat().join(''))])
    // mailauth's type leaves out MX records, though it asks for them.
    return records as string[]
  }
}
