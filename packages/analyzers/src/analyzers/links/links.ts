import { defineAnalyzer, quote, type Raised } from '../../contract/analyzer.ts'
import { abstainWhere, raiseWhere } from '../../contract/raise.ts'
import { capSetting } from '../../contract/settings.ts'
import hosts from '../../data/hosts.json' with { type: 'json' }
import { addressList, scoredAddressList } from '../../lists/address-list.ts'
import { type List, type ListHit, pointsOf } from '../../lists/list.ts'
import { endingList, numbersIn, phoneList, postalForm, postalList } from '../../lists/plain-lists.ts'
import { type Link, MOST_LINKS, withoutHosts } from '../../message/links.ts'
import type { Message } from '../../message/message.ts'
import { authoredLinks, authorSite, visibleRecipients } from '../../message/traits.ts'
import { isHomograph } from '../../names/look-alikes.ts'
import {
  carriesAddress,
  claimedSite,
  hasNeedlessEncoding,
  hasOverlongHost,
  hasPublicNumericHost,
  hasRandomHost,
  hasUserInfo,
  isOnSharedPlatform,
  redirectTarget,
} from './tricks.ts'

/** A newsletter that links to many sites will have a shortener or a free host among them. */
const FEW_SITES = 4

const numbersOf = (message: Message): string[] => numbersIn(`${message.subject} ¦ ${message.allText}`)
const postalFormOf = (message: Message): string => postalForm(message.allText)

/** Most of a message's links share a few hosts. */
function oneForEachHost(links: readonly Link[]): Link[] {
  return [...new Map(links.map((link) => [link.host, link])).values()]
}

function listed<Code extends string>(code: Code, hits: ListHit[], what: string): Raised<Code>[] {
  const distinct = new Map(hits.map((hit) => [hit.key, hit]))
  return [...distinct.values()].map((hit) => ({
    code,
    points: pointsOf(hit),
    detail: `It has the blocked ${what} ${quote(hit.key)}.`,
  }))
}

export const links = defineAnalyzer({
  id: 'links',
  title: 'Links',
  help: 'Looks at where a message leads: its links, telephone numbers and postal addresses.',
  stage: 'content',
  settings: { cap: capSetting(5000) },
  lists: {
    linkdomains: {
      title: 'Blocked link domains',
      help: 'A link to one of these, or through a redirector to it, adds points.',
      kind: scoredAddressList,
    },
    phonenumbers: {
      title: 'Blocked telephone numbers',
      help: 'Matched by their last nine digits, however they are formatted.',
      kind: phoneList,
    },
    postaladdresses: {
      title: 'Blocked postal addresses',
      help: 'Matched whatever their spacing, punctuation and usual abbreviations.',
      kind: postalList,
    },
    disregard: {
      title: 'Disregarded domains',
      help: 'Links to these are never judged, looked up or listed.',
      kind: addressList,
      shipped: hosts.disregarded,
    },
    shorteners: {
      title: 'Link shorteners',
      help: 'Services that hide where a link goes.',
      kind: addressList,
      shipped: hosts.shorteners,
    },
    freehosts: {
      title: 'Free hosting',
      help: 'Services on which anyone can put up a page at once.',
      kind: addressList,
      shipped: hosts.freeHosts,
    },
    clicktrackers: {
      title: 'Click trackers',
      help: 'Mailing and security services that rewrite honest links.',
      kind: addressList,
      shipped: hosts.mailingServices,
    },
    riskyendings: {
      title: 'Risky domain endings',
      help: 'Endings under which throwaway domains are common.',
      kind: endingList,
      shipped: hosts.riskyEndings,
    },
  },
  findings: {
    'fake-link': { points: 70, help: 'A link’s text names another site than the one that it goes to.' },
    'user-info': { points: 100, help: 'A link has a name and an @ before its real host.' },
    'numeric-host': { points: 110, help: 'A link goes to a public IP address.' },
    'overlong-host': { points: 40, help: 'A link’s host is very long.' },
    'needless-encoding': { points: 60, help: 'A link encodes ordinary letters.' },
    'look-alike': { points: 130, help: 'A link’s host uses letters of another script that look Latin.' },
    'random-host': { points: 45, help: 'A link’s domain is random letters.' },
    shortener: { points: 65, help: 'One of its few links is shortened.' },
    redirector: { points: 45, help: 'One of its few links bounces off a third party’s site.' },
    'free-hosting': { points: 85, help: 'One of its few links goes to free hosting.' },
    'risky-ending': { points: 55, help: 'One of its few links has a risky domain ending.' },
    'carries-address': {
      points: 90,
      help: 'A link hands the recipient’s address to a page, as fake logins do.',
    },
    'blocked-domain': { points: 300, help: 'A link goes to a blocked domain.' },
    'blocked-phone': { points: 300, help: 'It has a blocked telephone number.' },
    'blocked-address': { points: 300, help: 'It has a blocked postal address.' },
  },
  analyze({ message, lists }) {
    const isIn =
      (list: List<string>) =>
      (link: Link): boolean =>
        list.find(link.host).length > 0
    const written = message.once(authoredLinks)
    const redirected = written.map(redirectTarget).filter((link) => link !== undefined)
    const all = withoutHosts([...written, ...redirected], lists.disregard)
    const judged = withoutHosts(all, lists.clicktrackers)
    const site = message.once(authorSite)
    const foreign = judged.filter((link) => link.site !== site)
    const [judgedHosts, foreignHosts] = [oneForEachHost(judged), oneForEachHost(foreign)]
    const hasFewSites = new Set(all.map((link) => link.site)).size <= FEW_SITES
    const [recipient] = visibleRecipients(message)
    const first = (among: Link[], test: (link: Link) => unknown, say: string): string | undefined => {
      const link = among.find(test)
      return link && `A link ${say}: ${quote(link.host)}.`
    }
    const fake = foreign.find(claimedSite)
    return [
      ...abstainWhere(message.hasMoreLinks, `Only its first ${MOST_LINKS} links were judged.`),
      ...raiseWhere({
        'fake-link':
          fake && `A link shows ${quote(claimedSite(fake) ?? '')} but goes to ${quote(fake.host)}.`,
        'user-info': first(all, hasUserInfo, 'hides its real host behind an @'),
        'numeric-host': first(judgedHosts, hasPublicNumericHost, 'goes to a bare address'),
        'overlong-host': first(foreignHosts, hasOverlongHost, 'has an overlong host'),
        'needless-encoding': first(judged, hasNeedlessEncoding, 'is needlessly encoded'),
        'look-alike': first(judgedHosts, (link) => isHomograph(link.host), 'imitates a Latin name'),
        'random-host': hasFewSites && first(judgedHosts, hasRandomHost, 'goes to a domain of random letters'),
        shortener: hasFewSites && first(foreignHosts, isIn(lists.shorteners), 'is shortened'),
        redirector: hasFewSites && first(foreign, redirectTarget, 'bounces off another site'),
        'free-hosting':
          hasFewSites &&
          first(
            foreignHosts,
            (link) => isIn(lists.freehosts)(link) || isOnSharedPlatform(link),
            'goes to free hosting',
          ),
        'risky-ending':
          hasFewSites &&
          first(judgedHosts, isIn(lists.riskyendings), 'has a domain ending that spammers favour'),
        'carries-address':
          recipient &&
          first(
            foreign,
            (link) => carriesAddress(link, recipient.address),
            'hands the recipient’s address to a page',
          ),
      }),
      ...listed(
        'blocked-domain',
        lists.linkdomains.isEmpty
          ? []
          : oneForEachHost(all).flatMap((link) => lists.linkdomains.find(link.host)),
        'link domain',
      ),
      ...listed(
        'blocked-phone',
        lists.phonenumbers.isEmpty ? [] : lists.phonenumbers.find(message.once(numbersOf)),
        'telephone number',
      ),
      ...listed(
        'blocked-address',
        lists.postaladdresses.isEmpty ? [] : lists.postaladdresses.find(message.once(postalFormOf)),
        'postal address',
      ),
    ]
  },
})
