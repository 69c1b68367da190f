import { parse } from 'tldts'
import type { Link } from '../../message/links.ts'
import { toLink } from '../../message/links.ts'
import { isInternal } from '../../names/ranges.ts'
import { looksRandom } from '../../text/randomness.ts'

const LONGEST_HOST = 70
const MOST_LABELS = 7

/** The site that a link's text names, when the link goes elsewhere. */
export function claimedSite({ text = '', site }: Link): string | undefined {
  const host = /^(?:https?:\/\/|(?=www\.))([a-z0-9.-]{4,253})(?:[/:?#]\S*)?$/i.exec(text)?.[1]?.toLowerCase()
  const named = host === undefined ? undefined : parse(host, { allowPrivateDomains: true })
  return named?.domain && (named.isIcann || named.isPrivate) && named.domain !== site
    ? named.domain
    : undefined
}

/** `http://bank.example@evil.example/` goes to the second host. */
export function hasUserInfo({ url }: Link): boolean {
  return url.username !== '' && url.protocol !== 'ftp:'
}

export function hasPublicNumericHost({ isNumeric, host }: Link): boolean {
  if (isNumeric) return !isInternal(host.replace(/^\[|\]$/g, ''))
  // A provider's name for an address.
  return /(^|[.-])\d{1,3}([.-])\d{1,3}\2\d{1,3}\2\d{1,3}[.-]/.test(host)
}

export function hasOverlongHost({ host }: Link): boolean {
  return host.length > LONGEST_HOST || host.split('.').length > MOST_LABELS
}

/** Letters and digits never need percent-encoding. */
export function hasNeedlessEncoding({ href }: Link): boolean {
  const [, authority = '', path = ''] = /^\w+:\/\/([^/?#]*)([^?#]*)/.exec(href) ?? []
  return authority.includes('%') || (path.match(/%(3\d|[46][1-9a-f]|[57][\da])/gi)?.length ?? 0) >= 6
}

export function hasRandomHost({ host, isNumeric }: Link): boolean {
  const name = isNumeric ? '' : (parse(host, { allowPrivateDomains: true }).domainWithoutSuffix ?? '')
  return !name.startsWith('xn--') && name.length >= 6 && name.split('-').some(looksRandom)
}

/** Platforms that hand out subdomains to anyone put themselves in the Public Suffix List's private part. */
export function isOnSharedPlatform({ host }: Link): boolean {
  const isForProjects =
    /\.(github\.io|gitlab\.io|readthedocs\.io|cloudfront\.net|myshopify\.com|debian\.net)$/.test(host)
  return (
    !isForProjects && Boolean(parse(host, { allowPrivateDomains: true, extractHostname: false }).isPrivate)
  )
}

/** Where a link that carries another link will send its reader. */
export function redirectTarget({ url, site }: Link): Link | undefined {
  // Reading a query's parameters is costly, and few can hold a link.
  const mayCarry = /=(?:http|h?t{0,2}%)/i.test(url.search)
  const carried = (mayCarry ? [...url.searchParams.values()] : []).find((value) =>
    /^https?:\/\//i.test(value),
  )
  const amp = /^\/amp\/s\/(.+)/.exec(url.pathname)?.[1]
  if (!carried && !amp) return undefined
  const target = toLink(carried ?? `https://${amp}`)
  return target?.site === site ? undefined : target
}

/** Fake login pages get the victim's address this way, to fill it in without their server's log showing it. */
export function carriesAddress({ url }: Link, address: string): boolean {
  if (url.hash === '') return false
  const encoded = Buffer.from(address).toString('base64').replace(/.?=+$/, '')
  return url.hash.toLowerCase().includes(address) || url.hash.includes(encoded)
}
