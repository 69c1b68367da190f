import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import type { Message } from '../message/message.ts'
import {
  authoredLinks,
  authorOf,
  authorSite,
  isConversation,
  isFromDiscussionList,
} from '../message/traits.ts'
import { nameOfDomain } from '../names/look-alikes.ts'
import { foldLetters } from '../text/fold.ts'
import { wordsIn } from '../text/words.ts'
import { dateOf } from './headers/forgery.ts'
import { headers } from './headers/headers.ts'
import { links } from './links/links.ts'

const OPT_OUT =
  /unsubscribe|opt[ -]out|no longer wish|abmelden|désabonne|désinscri|darse de baja|descadastr|afmelden|uitschrijven/i
/** Since this year, the large mailbox providers require List-Unsubscribe of bulk senders, and honest ones link by HTTPS. */
const MODERN = Date.UTC(2024, 0)

/** "Example Shop" from exampleshop.com or mail-exampleshop.com. */
function signsWithDomain(message: Message): boolean {
  const name = nameOfDomain(message.once(authorSite))
  const signature = wordsIn(foldLetters(message.once(authorOf).name)).join('')
  return [name.replaceAll('-', ''), ...name.split('-')].some(
    (piece) => piece.length >= 4 && signature.includes(piece) && piece.length >= name.length / 2.5,
  )
}

/** An honest business says who it is: its domain's name is in its own name or its text. */
function namesItself(message: Message): boolean {
  const name = nameOfDomain(message.once(authorSite)).replaceAll('-', '')
  const senderWords = wordsIn(foldLetters(message.once(authorOf).name))
  const initials = senderWords.map((word) => word[0]).join('')
  if (
    name.length < 4 ||
    senderWords.some((word) => word.length >= 3 && name.includes(word)) ||
    (initials.length >= 2 && name.startsWith(initials))
  )
    return true
  const prose = `${message.subject} ${message.text.slice(0, 20_000)}`.replace(/\S{0,200}(@|:\/\/)\S*/g, ' ')
  return wordsIn(foldLetters(prose)).join('').includes(name)
}

export const bulk = defineAnalyzer({
  id: 'bulk',
  title: 'Bulk manners',
  help: 'Finds mass mail that lacks what honest newsletters and shops have.',
  stage: 'content',
  uses: ['links', 'headers'],
  settings: {},
  findings: {
    anonymous: { points: 60, help: 'Mass mail from a domain that its name and text never mention.' },
    'no-list-unsubscribe': {
      points: 45,
      help: 'It offers to unsubscribe you, but not in the header that mail programs use.',
    },
    'unrelated-links': {
      points: 40,
      help: 'All the links of a short HTML message go to one site that is not the sender’s.',
    },
    'unencrypted-links': { points: 40, help: 'Every link of an HTML message is plain HTTP.' },
    'good-manners': {
      points: -40,
      help: 'A business that signs with its domain’s name, and links there or offers one-click unsubscribing.',
    },
  },
  analyze({ message, envelope, configurationOf }) {
    if (message.documents.length === 0 || message.once(isConversation)) return []
    const site = message.once(authorSite)
    const { clicktrackers, disregard, riskyendings } = configurationOf(links).lists
    const isService = (host: string): boolean =>
      clicktrackers.find(host).length > 0 || disregard.find(host).length > 0
    const isPersonal = configurationOf(headers).lists.freemail.find(site).length > 0
    const own = message.once(authoredLinks)
    const sites = [...new Set(own.map((link) => link.site))]
    const offersOptOut = !isFromDiscussionList(message) && OPT_OUT.test(message.text.slice(-2000))
    const hasHeader = !isFromDiscussionList(message) && message.header('list-unsubscribe') !== undefined
    const isModern = (envelope?.receivedAt ?? dateOf(message) ?? 0) >= MODERN
    const isMass = own.length > 0 && (offersOptOut || hasHeader)
    const isUnrelated =
      sites.length === 1 &&
      own.every(
        (link) =>
          !isService(link.host) && link.text !== link.href && nameOfDomain(link.host) !== nameOfDomain(site),
      )
    const isAccountable =
      own.some((link) => link.site === site && link.url.protocol === 'https:') ||
      (hasHeader && message.header('list-unsubscribe-post') !== undefined)
    return raiseWhere({
      'good-manners':
        isAccountable &&
        !isPersonal &&
        riskyendings.find(site).length === 0 &&
        signsWithDomain(message) &&
        'The sender signs with its domain’s name, and can be reached there.',
      anonymous:
        isMass &&
        !isPersonal &&
        !isService(site) &&
        !namesItself(message) &&
        `It is mass mail from ${quote(site)}, a name that it never uses.`,
      'no-list-unsubscribe':
        isModern && isMass && !hasHeader && 'It is mass mail without a List-Unsubscribe header.',
      'unrelated-links':
        isUnrelated &&
        !isPersonal &&
        message.text.length < 3000 &&
        `Its links all go to ${quote(sites[0] ?? '')}, which is not the sender’s site.`,
      'unencrypted-links':
        isModern &&
        own.length > 0 &&
        own.every((link) => link.href.startsWith('http:') && !isService(link.host)) &&
        'None of its links is encrypted.',
    })
  },
})
