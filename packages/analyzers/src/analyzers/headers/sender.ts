import { quote, type Raised } from '../../contract/analyzer.ts'
import { raiseWhere } from '../../contract/raise.ts'
import type { List } from '../../lists/list.ts'
import type { Message } from '../../message/message.ts'
import { authorOf, isFromDiscussionList, visibleRecipients } from '../../message/traits.ts'
import { domainOf, sameOrganisation, splitAddress } from '../../names/addresses.ts'
import { nameOfDomain } from '../../names/look-alikes.ts'
import { looksRandom } from '../../text/randomness.ts'
import { isReachable } from './forgery.ts'

export const SENDER_FINDINGS = {
  'missing-from': { points: 50, help: 'There is no From address.' },
  'invalid-from': { points: 110, help: 'The From address cannot exist, or there are several From headers.' },
  'invalid-reply-to': { points: 60, help: 'The Reply-To address cannot exist.' },
  'random-mailbox': { points: 85, help: 'The sender’s mailbox is random letters.' },
  'random-domain': { points: 55, help: 'The sender’s domain is random letters.' },
  'risky-sender': {
    points: 65,
    help: 'The sender’s domain has a risky ending, or is a provider’s free default.',
  },
  'address-as-name': { points: 70, help: 'The sender’s name is someone else’s address.' },
  'decorated-name': {
    points: 55,
    help: 'The sender’s name is dressed up with symbols, underscores or a code.',
  },
  'free-mail': { points: 10, help: 'It comes from a free mail service.' },
  'free-mail-reply-to': { points: 85, help: 'Replies go to a free mailbox other than the sender’s.' },
} as const

/** As it was written: random mailboxes give themselves away by their capitals. */
function writtenMailbox(message: Message, address: string): string {
  const { local } = splitAddress(address)
  const written = `${message.header('from')} ${message.header('reply-to')}`
  const at = written.toLowerCase().indexOf(`${local}@`)
  return at === -1 ? local : written.slice(at, at + local.length)
}

function isRandomMailbox(mailbox: string): boolean {
  // Services put tokens after one of these signs.
  const pieces = mailbox.replace(/[+=#].*/, '').split(/[._-]/)
  const hasOddCapitals = (piece: string): boolean =>
    /^[a-z]+[A-Z].*[A-Z]$|^[a-z]+[A-Z]+[a-z]?$|^[a-z]+[A-Z][a-z]{0,2}[A-Z]/.test(piece) &&
    !/[A-Z][a-z]{4}/.test(piece)
  const isRandom = (piece: string): boolean =>
    piece.length >= 7 && (looksRandom(piece) || hasOddCapitals(piece)) && !/^[a-f0-9]+$/.test(piece)
  // Nobody types a mailbox of thirty letters in a row.
  return pieces.some((piece) => isRandom(piece) || /^[a-z]{30}/i.test(piece))
}

export function checkSender(
  message: Message,
  freemail: List<string>,
  throwawaysenders: List<string>,
  riskyendings: List<string>,
): Raised<keyof typeof SENDER_FINDINGS>[] {
  if (!message.header('from')) return [{ code: 'missing-from', detail: 'It does not say who it is from.' }]
  const { name, address } = message.once(authorOf)
  const domain = domainOf(address)
  const has = (list: List<string>, query: string): boolean => list.find(query).length > 0
  const isDaemon =
    /^(mailer-daemon|postmaster|root)?(@|$)/.test(address) &&
    /daemon|postmaster|mail delivery|root/i.test(message.header('from') ?? '')
  const replyTo = message.mailboxes('reply-to')[0]?.address ?? address
  const isElsewhere =
    replyTo !== address && !visibleRecipients(message).some((recipient) => recipient.address === replyTo)
  const shown = /[\w.+-]{1,64}@([a-z0-9-]+\.)+[a-z]{2,}/i.exec(name.slice(0, 300))?.[0].toLowerCase()
  // Newsletter services send for writers who read their replies at a free mailbox.
  const isNewsletter = message.header('list-unsubscribe-post') !== undefined && !isFromDiscussionList(message)
  return raiseWhere({
    'invalid-from':
      !isDaemon &&
      (!isReachable(address) || message.headers('from').length > 1) &&
      `Its From address ${quote(address || name)} is not a real one.`,
    'invalid-reply-to':
      isElsewhere &&
      replyTo !== '' &&
      !isReachable(replyTo) &&
      `Its Reply-To address ${quote(replyTo)} is not a real one.`,
    'random-mailbox':
      isRandomMailbox(writtenMailbox(message, address)) &&
      `The sender’s address ${quote(address)} is made of random letters.`,
    'random-domain':
      nameOfDomain(domain)
        .split('-')
        .some((piece) => piece.length >= 6 && looksRandom(piece)) &&
      !domain.includes('xn--') &&
      `The sender’s domain ${quote(domain)} is made of random letters.`,
    'risky-sender':
      (has(riskyendings, domain) || has(throwawaysenders, domain)) &&
      `The sender’s domain ${quote(domain)} is of a kind that spammers favour.`,
    'address-as-name':
      shown &&
      !sameOrganisation(domainOf(shown), domain) &&
      `The sender’s name shows ${quote(shown)}, but the address is ${quote(address)}.`,
    'decorated-name':
      /^[\p{So}\p{Sm}•*"~.]|\p{L}{2}_\p{Lu}|[#-]\w*\d{4,}$|#\w{4,}$|(?: \p{L}{4,}| )\.$/u.test(name) &&
      `The sender’s name ${quote(name)} is dressed up.`,
    'free-mail': has(freemail, domain) && `It comes from the free mail service ${domain}.`,
    'free-mail-reply-to':
      isElsewhere &&
      !isNewsletter &&
      has(freemail, domainOf(replyTo)) &&
      `Replies go to another, free mailbox: ${quote(replyTo)}.`,
  })
}
