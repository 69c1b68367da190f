import { parse } from 'tldts'
import type { HtmlDocument } from '../html/document.ts'
import type { List } from '../lists/list.ts'

export interface Link {
  /** As written. */
  href: string
  url: URL
  /** Lower case and punycode; a number is in its dotted form. */
  host: string
  /** The registered domain, or the host when it has none. */
  site: string
  isNumeric: boolean
  /** What an HTML link shows; undefined for one written out in text. */
  text: string | undefined
}

export const MOST_LINKS = 1000
const WRITTEN_LINK = /\b(?:https?:\/\/|www\.)[^\s<>"]{3,2000}/gi

export function toLink(href: string, text?: string): Link | undefined {
  const absolute = /^www\./i.test(href) ? `http://${href}` : href.replace(/^\/\//, 'http://')
  const url = URL.parse(absolute)
  if (!url || !/^(https?|ftp):$/.test(url.protocol)) return undefined
  const host = url.hostname.replace(/\.$/, '')
  const { domain, isIp } = parse(host, { allowPrivateDomains: true, extractHostname: false })
  return { href, url, host, site: domain ?? host, isNumeric: Boolean(isIp) || host.startsWith('['), text }
}

export interface FoundLinks {
  links: Link[]
  /** There are more than `MOST_LINKS`. */
  hasMore: boolean
}

export function findLinks(documents: readonly HtmlDocument[], text: string): FoundLinks {
  let hasMore = false
  const links = new Map<string, Link | undefined>()
  const add = (href: string, shown?: string): void => {
    const key = shown ? `${href} ${shown}` : href
    if (links.has(key)) return
    if (links.size < MOST_LINKS) links.set(key, toLink(href, shown))
    else hasMore = true
  }
  for (const { anchors } of documents) for (const anchor of anchors) add(anchor.href, anchor.text.trim())
  for (const written of text.match(WRITTEN_LINK) ?? []) add(written.replace(/[.,;:!?)\]'*]{1,5}$/, ''))
  return { links: [...links.values()].filter((link) => link !== undefined), hasMore }
}

/** The list is asked once for each host. */
export function withoutHosts(links: readonly Link[], list: List<string>): Link[] {
  const isListed = new Map<string, boolean>()
  return links.filter(({ host }) => {
    if (!isListed.has(host)) isListed.set(host, list.find(host).length > 0)
    return !isListed.get(host)
  })
}
