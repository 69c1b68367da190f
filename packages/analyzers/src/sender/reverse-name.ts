import type { Dns } from '../contract/ports.ts'
import { foldDomain } from '../names/addresses.ts'
import { parseIp } from '../names/ranges.ts'

export type ReverseName =
  { status: 'none' | 'failed'; name?: undefined } | { status: 'confirmed' | 'unconfirmed'; name: string }

const MOST_NAMES = 3

/** `1.2.0.192` for 192.0.2.1, and nibbles for IPv6, as reverse DNS and DNS lists want it (RFC 5782). */
export function reversed(address: string): string {
  const bytes = parseIp(address)?.toByteArray() ?? []
  const pieces = bytes.length === 4 ? bytes : [...Buffer.from(bytes).toString('hex')]
  return pieces.toReversed().join('.')
}

export function reverseQuery(address: string): string {
  return `${reversed(address)}.${address.includes(':') ? 'ip6' : 'in-addr'}.arpa`
}

export async function pointsAt(dns: Dns, name: string, address: string): Promise<boolean | undefined> {
  const { status, records } = await dns(name, address.includes(':') ? 'AAAA' : 'A')
  return status === 'failed' ? undefined : records.some((record) => reversed(record) === reversed(address))
}

/** Whoever has an address can give it any name, so only one that resolves back is `confirmed`. */
export async function reverseNameOf(dns: Dns, address: string): Promise<ReverseName> {
  const answer = await dns(reverseQuery(address), 'PTR')
  const names = answer.records.slice(0, MOST_NAMES).map(foldDomain)
  if (!names[0]) return { status: answer.status === 'failed' ? 'failed' : 'none' }
  const checks = await Promise.all(names.map((name) => pointsAt(dns, name, address)))
  const confirmed = names[checks.indexOf(true)]
  if (confirmed) return { status: 'confirmed', name: confirmed }
  return checks.includes(undefined) ? { status: 'failed' } : { status: 'unconfirmed', name: names[0] }
}
