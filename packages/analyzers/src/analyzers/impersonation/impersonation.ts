import { defineAnalyzer, quote, type Raised } from '../../contract/analyzer.ts'
import { raiseWhere } from '../../contract/raise.ts'
import brands from '../../data/brands.json' with { type: 'json' }
import lures from '../../data/lures.json' with { type: 'json' }
import type { List, ListHit } from '../../lists/list.ts'
import { linesOf } from '../../lists/shipped.ts'
import { withoutHosts } from '../../message/links.ts'
import type { Message } from '../../message/message.ts'
import {
  authoredLinks,
  authorOf,
  authorSite,
  isConversation,
  visibleRecipients,
} from '../../message/traits.ts'
import { domainOf, organisationOf } from '../../names/addresses.ts'
import { imitates, isHomograph, nameOfDomain } from '../../names/look-alikes.ts'
import { foldLetters } from '../../text/fold.ts'
import { type Searchable, searchable } from '../../text/searchable.ts'
import { headers } from '../headers/headers.ts'
import { links } from '../links/links.ts'
import { brandList, isAmbiguous, isWholeName, ownsDomain, titleOf } from './brands.ts'
import { LURES, lureIn, lureList, openingOf } from './lures.ts'
import { peopleList } from './people.ts'

/** "Given Family (Employer)" names an employer, and claims nothing. */
const senderNameOf = (message: Message): string =>
  message
    .once(authorOf)
    .name.slice(0, 200)
    .replace(/^(\S+ \S+.*?) [([].*/, '$1')
    .replace(/\S+@\S+/g, '')

function claimedBrand(
  list: List<Searchable>,
  name: string,
  isOwn: (brand: ListHit) => boolean,
): ListHit | undefined {
  const named = list.find(searchable(name))
  return named.some(isOwn)
    ? undefined
    : named.find((brand) => !isAmbiguous(brand) || isWholeName(brand, name))
}

/** As in acme.com.evil.example, but not in acme.com.au. */
const isUnderAnother = (host: string, own: string): boolean =>
  `.${host.slice(0, -organisationOf(host).length)}`.includes(`.${own}.`)

export const impersonation = defineAnalyzer({
  id: 'impersonation',
  title: 'Impersonation',
  help: 'Finds mail that poses as a brand, your organisation or a colleague, and the lures that phishing uses.',
  stage: 'content',
  uses: ['links', 'headers'],
  settings: {},
  lists: {
    brands: {
      title: 'Brands',
      help: 'Often-imitated names, with the domains that they use besides their own name.',
      kind: brandList,
      shipped: brands,
    },
    people: {
      title: 'People',
      help: 'Colleagues whom a fraudster might pose as, with any outside addresses of their own.',
      kind: peopleList,
    },
    lures: {
      title: 'Lure phrases',
      help: 'Phrases by theme. A lure needs several themes near the start of a message.',
      kind: lureList,
      shipped: linesOf(lures),
    },
  },
  findings: {
    brand: { points: 150, help: 'The sender’s name is a brand’s, and the domain is not.' },
    'look-alike-sender': { points: 80, help: 'The sender’s domain imitates a brand’s.' },
    'look-alike-link': { points: 80, help: 'A link’s domain imitates a brand’s or your own.' },
    'own-look-alike': { points: 160, help: 'The sender’s domain imitates one of your own.' },
    'own-name': { points: 100, help: 'An outsider has your domain as their name.' },
    colleague: { points: 130, help: 'An outsider has the name of one of your people.' },
    'credential-lure': { points: 70, help: 'Trouble with an account, and something to do about it.' },
    'delivery-lure': { points: 55, help: 'A parcel that waits for a fee or an address.' },
    'invoice-lure': { points: 40, help: 'An invoice, a voice message or a shared document to open.' },
    'call-back-lure': { points: 80, help: 'A charge, and a number to call to dispute it.' },
    'prize-lure': { points: 45, help: 'A reward to claim.' },
    'cure-lure': { points: 60, help: 'An ailment, and a secret or trick against it.' },
    'cold-pitch': { points: 85, help: 'A stranger introduces a company and proposes business.' },
    'lure-elsewhere': {
      points: 60,
      help: 'A lure that links to an unknown site other than the sender’s, or comes from a free mailbox.',
    },
    'lure-brand': { points: 40, help: 'A lure that speaks for a brand which did not send it.' },
    'lure-pressure': {
      points: 30,
      help: 'A lure that is urgent, or does not know your name; double for both.',
    },
  },
  analyze({ message, organisation, lists, configurationOf }) {
    const { address } = message.once(authorOf)
    const [domain, site, name] = [domainOf(address), message.once(authorSite), senderNameOf(message)]
    const { clicktrackers, disregard, riskyendings } = configurationOf(links).lists
    const isFree = (host: string): boolean => configurationOf(headers).lists.freemail.find(host).length > 0
    const isOf =
      (host: string) =>
      (brand: ListHit): boolean =>
        ownsDomain(brand, host) && !isFree(host) && riskyendings.find(host).length === 0
    // A scanned file has no tenant, so its To header stands in.
    const ownDomains =
      organisation?.domains ??
      visibleRecipients(message)
        .slice(0, 1)
        .map((mailbox) => domainOf(mailbox.address))
    const ownSites = ownDomains.map(organisationOf).filter((own) => !isFree(own))
    const isOutsider = !ownSites.includes(site)
    const imitatedOwn = (host: string): string | undefined =>
      ownSites.includes(organisationOf(host))
        ? undefined
        : ownSites.find((own) => imitates(nameOfDomain(host), nameOfDomain(own)) || isUnderAnother(host, own))
    const imitatedBrand = (host: string): ListHit | undefined =>
      lists.brands.find(host).find((brand) => !isOf(host)(brand) && !isFree(host))

    const brand = claimedBrand(lists.brands, name, isOf(domain))
    const lookAlike = imitatedBrand(domain)
    const outward = withoutHosts(message.once(authoredLinks), disregard)
    const hosts = [...new Set(outward.filter((link) => link.site !== site).map((link) => link.host))]
    const lookAlikeLink = hosts.length <= 4 && hosts.find((host) => imitatedBrand(host) ?? imitatedOwn(host))
    const colleague =
      isOutsider && lists.people.find(name).find((person) => !person.value.split(' ').includes(address))
    const ownName = isOutsider && ownSites.find((own) => foldLetters(name).includes(own))
    const identity = raiseWhere({
      // A brand has more domains than any list knows, so one with its name in it gets the milder finding alone.
      brand:
        brand &&
        brand.key !== lookAlike?.key &&
        `The sender calls itself ${quote(titleOf(brand))}, but writes from ${quote(domain)}.`,
      'look-alike-sender':
        (lookAlike || isHomograph(domain)) &&
        `The sender’s domain ${quote(domain)} imitates ${lookAlike ? quote(titleOf(lookAlike)) : 'a Latin name'}.`,
      'look-alike-link': lookAlikeLink && `A link goes to the look-alike domain ${quote(lookAlikeLink)}.`,
      'own-look-alike': imitatedOwn(domain) && `The sender’s domain ${quote(domain)} imitates your own.`,
      'own-name': ownName && `The sender calls itself ${quote(ownName)}, but writes from ${quote(domain)}.`,
      colleague: colleague && `The sender has a colleague’s name, but writes from ${quote(address)}.`,
    })

    const opening = message.once(openingOf)
    const themes = new Set(lists.lures.find(opening).map((hit) => hit.value))
    const lure =
      /^ ?>/m.test(message.text.slice(0, 2000)) || message.once(isConversation)
        ? undefined
        : lureIn(message, themes)
    if (!lure) return identity
    if (lure === 'cold-pitch' || lure === 'cure-lure')
      return [...identity, { code: lure, detail: LURES[lure] }]
    const mentioned = lists.brands.find(opening)
    const borrowed =
      !brand &&
      !mentioned.some(isOf(domain)) &&
      lists.brands.find(searchable(message.subject.slice(0, 300))).find((each) => !isAmbiguous(each))
    const isHome = (host: string): boolean =>
      nameOfDomain(host) === nameOfDomain(domain) || clicktrackers.find(host).length > 0
    const isKnown = (host: string): boolean =>
      isHome(host) || lists.brands.find(searchable(nameOfDomain(host))).some(isOf(host))
    // Phishing borrows a few real links; a newsletter has many of its own.
    const isElsewhere =
      isFree(domain) || (outward.length <= 8 && !outward.every((link) => isKnown(link.host)))
    const isNameless =
      themes.has('greeting') ||
      visibleRecipients(message).some((each) => opening.plain.text.slice(0, 500).includes(each.address))
    const pressure = Number(themes.has('urgency')) + Number(isNameless)
    const pressing: Raised<'lure-pressure'>[] =
      pressure > 0
        ? [
            {
              code: 'lure-pressure',
              times: pressure,
              detail: 'It presses you to hurry, or does not know your name.',
            },
          ]
        : []
    return [
      ...identity,
      { code: lure, detail: LURES[lure] },
      ...raiseWhere({
        'lure-elsewhere':
          isElsewhere &&
          (isFree(domain)
            ? 'That request comes from a free mailbox.'
            : 'That request leads away from the sender’s own site.'),
        'lure-brand': borrowed && `It speaks for ${quote(titleOf(borrowed))}, which did not send it.`,
      }),
      ...pressing,
    ]
  },
})
