import { domainOf, organisationOf } from '../names/addresses.ts'
import type { Link } from './links.ts'
import type { Mailbox } from './mailboxes.ts'
import type { Message } from './message.ts'

/** It came through a list on which the readers can write, and not from a newsletter. */
export function isFromDiscussionList(message: Message): boolean {
  return ['list-post', 'mailing-list', 'x-mailing-list'].some((name) => message.header(name) !== undefined)
}

/** Who wrote it. For DMARC's sake lists put their own address in From, as "Name via List", and the author's in Reply-To. */
export function authorOf(message: Message): Mailbox {
  const { from } = message
  const name = isFromDiscussionList(message) ? /^'?(.{1,200}?)'? via /.exec(from.name)?.[1] : undefined
  return name === undefined
    ? from
    : { name, address: message.mailboxes('reply-to')[0]?.address ?? from.address }
}

function namedIn(message: Message): Mailbox[] {
  return [...message.mailboxes('to'), ...message.mailboxes('cc')].filter((mailbox) =>
    mailbox.address.includes('@'),
  )
}

export function visibleRecipients(message: Message): readonly Mailbox[] {
  return message.once(namedIn)
}

/** It answers another message, and quotes it. */
export function isConversation(message: Message): boolean {
  const refers = /<.{1,300}@/.test(message.header('in-reply-to') ?? message.header('references') ?? '')
  return refers && /^ ?>|wrote:$|^-+ ?Original Message|^From: /m.test(message.allText)
}

/** The links that the author put in: not those that a discussion list adds to everything. */
export function authoredLinks(message: Message): Link[] {
  if (!isFromDiscussionList(message)) return message.links
  const listHeaders = ['list-unsubscribe', 'list-archive', 'list-subscribe']
    .flatMap((name) => message.headers(name))
    .join(' ')
  return message.links.filter((link) => !listHeaders.includes(`//${link.host}`))
}

export function authorSite(message: Message): string {
  return organisationOf(domainOf(message.once(authorOf).address))
}
