import { domainToASCII } from 'node:url'
import { getDomain } from 'tldts'

const LABEL = /^(?!-)[a-z0-9_-]{1,63}(?<!-)$/
const MOST_LABELS = 12
const LOCAL_PART = /^[^\s\p{Cc}@<>(),;:\\"[\]]+$/u

/** Lower case, with international labels as punycode: the one form in which domains are compared. */
export function foldDomain(domain: string): string {
  const lower = (domain.endsWith('.') ? domain.slice(0, -1) : domain).toLowerCase()
  return /^[ -~]*$/.test(lower) ? lower : domainToASCII(lower) || lower
}

export function splitAddress(address: string): { local: string; domain: string } {
  const at = address.lastIndexOf('@')
  return at === -1
    ? { local: address, domain: '' }
    : { local: address.slice(0, at), domain: address.slice(at + 1) }
}

export function foldAddress(address: string): string {
  const { local, domain } = splitAddress(address.trim())
  const foldedLocal = local.normalize('NFC').toLowerCase()
  return domain ? `${foldedLocal}@${foldDomain(domain)}` : foldedLocal
}

export function domainOf(address: string): string {
  return foldDomain(splitAddress(address).domain)
}

/** `ann+shop@example.org` becomes `ann@example.org`. */
export function withoutTag(address: string): string {
  return address.includes('+') ? address.replace(/^([^+@]+)\+[^@]*/, '$1') : address
}

export function isDomain(foldedDomain: string): boolean {
  return foldedDomain.length <= 253 && foldedDomain.split('.').every((label) => LABEL.test(label))
}

export function isAddress(foldedAddress: string): boolean {
  const { local, domain } = splitAddress(foldedAddress)
  return foldedAddress.length <= 254 && LOCAL_PART.test(local) && isDomain(domain)
}

/** The domain that someone registered: `example.co.uk` for `mail.example.co.uk`. */
export function organisationOf(domain: string): string {
  return getDomain(domain, { allowPrivateDomains: true, extractHostname: false }) ?? domain
}

export function sameOrganisation(one: string, other: string): boolean {
  return one === other || organisationOf(one) === organisationOf(other)
}

/** `a.b.org`, `b.org`, `org`. */
export function domainAndParents(domain: string): string[] {
  const names = [domain]
  for (let dot = domain.indexOf('.'); dot !== -1; dot = domain.indexOf('.', dot + 1))
    names.push(domain.slice(dot + 1))
  return names.length > MOST_LABELS ? names.slice(-MOST_LABELS) : names
}
