import type { Scan } from '../contract/analyzer.ts'
import { domainOf, organisationOf, sameOrganisation } from '../names/addresses.ts'
import { type Authentication, authenticate } from './authentication.ts'

/** The domains that SPF or DKIM shows to stand behind the message. */
export function provenDomains({ spf, dkim }: Authentication): string[] {
  return [spf, ...dkim].filter((check) => check.result === 'pass').map((check) => check.domain)
}

/** True when a reply to this address cannot reach an innocent party. */
export function isSenderProven(authentication: Authentication | undefined, sender: string): boolean {
  if (!authentication || sender === '') return false
  return provenDomains(authentication).some((domain) => sameOrganisation(domain, domainOf(sender)))
}

/** True when a trusted forwarder's unbroken seal says that the domain was proven to it. */
export function isVouchedFor(
  { arc }: Authentication,
  domain: string,
  isTrustedSealer: (domain: string) => boolean,
): boolean {
  return (
    arc.result === 'pass' &&
    isTrustedSealer(arc.sealer) &&
    arc.vouchesFor.some((other) => sameOrganisation(other, domain))
  )
}

/** `forged` only when the domain says how to tell its mail, and this is not it. */
export type Proof = 'proven' | 'forged' | 'unknown'

export async function proofOf(
  scan: Scan,
  domain: string,
  isTrustedSealer: (domain: string) => boolean,
): Promise<Proof> {
  const { dns } = scan.ports
  const authentication = await authenticate(scan)
  if (!authentication || !dns) return 'unknown'
  const { spf, dkim } = authentication
  const isAligned = (other: string): boolean => sameOrganisation(other, domain)
  if (provenDomains(authentication).some(isAligned)) return 'proven'
  if (isVouchedFor(authentication, domain, isTrustedSealer)) return 'proven'
  // A local client is nobody's published server.
  if (scan.envelope?.client.isLocal) return 'unknown'
  if ([spf, ...dkim].some((check) => check.result === 'temperror' && isAligned(check.domain)))
    return 'unknown'
  const names = new Set([domain, `_dmarc.${domain}`, `_dmarc.${organisationOf(domain)}`])
  const answers = await Promise.all([...names].map((name) => dns(name, 'TXT')))
  const publishes = answers.some(({ records }) =>
    records.some((record) => /^v=(spf1|dmarc1)\b/i.test(record.join(''))),
  )
  return publishes ? 'forged' : 'unknown'
}
