import {
  type Authentication,
  compileRanges,
  foldAddress,
  foldDomain,
  parseRange,
  provenDomains,
} from '@postern/analyzers'
import { isRange } from '../../senders/sections.ts'

interface Contact {
  source: string
  to: string
}

export interface Origin {
  client: string
  authentication: Authentication | undefined
}

const withParents = (domain: string): string[] =>
  domain.split('.').map((_, index, labels) => labels.slice(index).join('.'))

/**
 * Those of the narrowest network, and of the nearest domain for each that is proven. A domain that
 * the message only claims belongs to a victim.
 */
export function contactsFor(
  contacts: readonly Contact[],
  { client, authentication }: Origin,
): { to: string; domain: string | undefined }[] {
  const known = contacts.map(({ source, to }) => ({
    source: isRange(source) ? parseRange(source) : foldDomain(source),
    to: foldAddress(to),
  }))
  const nearest = (candidates: string[]): Contact[] => {
    const best = candidates.find((candidate) => known.some(({ source }) => source === candidate))
    return known.filter(({ source }) => source === best)
  }
  const networks = compileRanges(known.map(({ source }) => source).filter(isRange))(client)
  const domains = authentication ? provenDomains(authentication).map(foldDomain) : []
  const found = [
    ...nearest(networks).map(({ to }) => ({ to, domain: undefined })),
    ...domains.flatMap((domain) => nearest(withParents(domain)).map(({ to }) => ({ to, domain }))),
  ]
  return [...new Map(found.map((each) => [each.to, each])).values()]
}
