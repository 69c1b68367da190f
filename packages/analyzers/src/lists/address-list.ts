import {
  domainAndParents,
  domainOf,
  foldAddress,
  foldDomain,
  isAddress,
  isDomain,
  withoutTag,
} from '../names/addresses.ts'
import { isAsciiText } from '../text/code-units.ts'
import { type ListEntry, type ListKind, splitPoints } from './list.ts'
import { compileWildcards } from './wildcard.ts'

export const TRUST_WITHOUT_PROOF = 'trust'

function parsePattern(text: string): string {
  const bare = /<([^<>]+)>$/.exec(text)?.[1] ?? text
  const pattern = bare.trim().replace(/^@/, '*@').replace(/^\./, '*.').replace(/\*+/g, '*')
  // Domains are compared as punycode, which moves such letters away from the star.
  const labels = pattern.slice(pattern.lastIndexOf('@') + 1).split('.')
  if (labels.some((label) => label.includes('*') && !isAsciiText(label)))
    throw new Error(
      `"${text}" has a * in a part of a domain with letters outside ASCII; write that part in full`,
    )
  const key = pattern.includes('@') ? foldAddress(pattern) : foldDomain(pattern)
  if (key === '*') throw new Error(`"${text}" alone would match everyone; write *@* if you mean that`)
  const sample = key.replaceAll('*', 'x')
  const isValid = key.includes('@') ? isAddress(sample) : isDomain(sample) && /[.*]/.test(key)
  if (!isValid) throw new Error(`"${text}" is not an address, a domain or a pattern such as *@example.com`)
  return key
}

/** Takes an address with or without a name, a domain, or a link. */
function queryOf(text: string): string {
  const bare = /<([^<>]+)>$/.exec(text)?.[1] ?? /^https?:\/\/([^/?#:]+)/i.exec(text)?.[1] ?? text
  return bare.includes('@') ? foldAddress(bare) : foldDomain(bare)
}

/** The query is a folded address or a domain. A bare domain covers its subdomains. */
function compile(entries: readonly ListEntry[]): (query: string) => string[] {
  const keys = entries.map((entry) => entry.key)
  const exact = new Set(keys.filter((key) => !key.includes('*')))
  // A lone star is refused, but one may have been stored for a line such as "@".
  const patterns = keys.filter((key) => key.includes('*') && key !== '*')
  const matchWildcards = compileWildcards(patterns)
  return (query) => {
    if (query === '') return []
    const isAddressQuery = query.includes('@')
    const domain = isAddressQuery ? domainOf(query) : query
    const names = [query, withoutTag(query)].concat(domainAndParents(domain))
    const hits = names.filter((key) => exact.has(key))
    if (patterns.length > 0)
      hits.push(...matchWildcards(query), ...(isAddressQuery ? matchWildcards(domain) : []))
    return hits.length > 1 ? [...new Set(hits)] : hits
  }
}

export const addressList: ListKind<string> = {
  example: 'ann@example.com, example.com or *@*.example.com',
  parse: (line) => ({ key: parsePattern(line), value: '' }),
  queryOf,
  compile,
}

export const trustedAddressList: ListKind<string> = {
  example: 'ann@example.com, example.com or *@*.example.com; add =trust to trust it without proof',
  parse(line) {
    const text = line.replace(/=\s*trust$/i, '')
    return { key: parsePattern(text.trim()), value: text === line ? '' : TRUST_WITHOUT_PROOF }
  },
  queryOf,
  compile,
}

export const scoredAddressList: ListKind<string> = {
  example: 'example.com or *offers*@*=100',
  parse(line) {
    const { text, points } = splitPoints(line)
    return { key: parsePattern(text), value: points }
  },
  queryOf,
  compile,
}
