import { z } from 'zod'
import { defineAnalyzer, quote, type Raised } from '../../contract/analyzer.ts'
import { raiseWhere } from '../../contract/raise.ts'
import { setting } from '../../contract/settings.ts'
import hosts from '../../data/hosts.json' with { type: 'json' }
import { addressList, scoredAddressList } from '../../lists/address-list.ts'
import { pointsOf } from '../../lists/list.ts'
import type { Message } from '../../message/message.ts'
import { isConversation, isFromDiscussionList, visibleRecipients } from '../../message/traits.ts'
import { foldAddress } from '../../names/addresses.ts'
import { links } from '../links/links.ts'
import { dateOf, hasForgedMailer, hasForgedReceived, returnAddresses } from './forgery.ts'
import { checkSender, SENDER_FINDINGS } from './sender.ts'

/** A wrong time zone can put an honest date up to a day ahead. */
const MOST_AHEAD_MS = 36 * 3_600_000

const FINDINGS = {
  ...SENDER_FINDINGS,
  'missing-date': { points: 20, help: 'There is no Date.' },
  'invalid-date': { points: 45, help: 'The Date cannot be read, or is more than 36 hours ahead.' },
  'missing-message-id': { points: 20, help: 'There is no Message-ID.' },
  'invalid-message-id': { points: 35, help: 'The Message-ID is malformed.' },
  'invalid-unsubscribe': { points: 50, help: 'List-Unsubscribe holds no address or link.' },
  'from-yourself': { points: 40, help: 'The sender is the recipient.' },
  'unwanted-header': { points: 300, help: 'It has a header that the operator or a master named.' },
  'blank-body': { points: 30, help: 'It has no text and no attachment.' },
  'forged-mailer': { points: 90, help: 'It names a mail program that cannot have written it.' },
  'forged-received': { points: 90, help: 'A Received line names an impossible address.' },
  'high-priority': { points: 25, help: 'It marks itself as most urgent.' },
  'blocked-return': { points: 300, help: 'A return address is in a blocked domain.' },
  'html-only': { points: 0, help: 'It has HTML without a plain alternative.', isQuiet: true },
  'base64-text': { points: 0, help: 'Plain ASCII text is encoded as base64.', isQuiet: true },
  conversation: { points: -60, help: 'It answers and quotes another message.' },
}
type Code = keyof typeof FINDINGS

function isBlank(message: Message): boolean {
  const hasOtherParts = message.structure.parts.some(
    (part) =>
      part.children.length === 0 && (!/^text\/(plain|html)$/.test(part.type) || part.names.length > 0),
  )
  return (
    !hasOtherParts &&
    message.allText.trim() === '' &&
    !message.documents.some((document) => document.elements.length > 0)
  )
}

function checkRequiredFields(message: Message, receivedAt: number | undefined): Raised<Code>[] {
  const date = dateOf(message)
  const id = message.header('message-id')
  const unsubscribe = message.header('list-unsubscribe')
  const isBadDate = date === undefined || date > (receivedAt ?? date) + MOST_AHEAD_MS
  return raiseWhere({
    'missing-date': !message.header('date') && 'It has no date.',
    'invalid-date':
      message.header('date') &&
      isBadDate &&
      `Its date ${quote(message.header('date') ?? '')} cannot be right.`,
    'missing-message-id': !id && 'It has no Message-ID.',
    'invalid-message-id':
      id && !/<[^<>]+@[^<>@\s]+>/.test(id.slice(0, 1000)) && 'Its Message-ID is malformed.',
    'invalid-unsubscribe':
      unsubscribe &&
      !/(mailto:|https?:\/\/)\S/i.test(unsubscribe) &&
      'Its List-Unsubscribe header leads nowhere.',
  })
}

function checkContent(message: Message): Raised<Code>[] {
  return raiseWhere({
    'blank-body': isBlank(message) && 'It is blank.',
    'forged-mailer':
      hasForgedMailer(message) &&
      `It cannot have been written by ${quote(message.header('x-mailer') ?? '')}, as it claims.`,
    'forged-received': hasForgedReceived(message) && 'One of its Received lines is forged.',
    'high-priority': /^1\b/.test(message.header('x-priority') ?? '') && 'It marks itself as most urgent.',
    'html-only':
      message.bodies.length > 0 &&
      message.bodies.every((body) => body.html) &&
      'It has HTML and no plain text.',
    'base64-text':
      message.bodies.some(({ part, source }) => part.encoding === 'base64' && !/[^\0-\x7f]/.test(source)) &&
      'Its plain text is needlessly encoded.',
    conversation: message.once(isConversation) && 'It answers and quotes another message.',
  })
}

export const headers = defineAnalyzer({
  id: 'headers',
  title: 'Headers',
  help: 'Checks that the header is complete and honest, and what it says of the sender.',
  stage: 'content',
  readsRecipient: true,
  uses: ['links'],
  settings: {
    unwanted: setting(
      z.array(z.string().regex(/^[!-9;-~]+$/, 'use a header’s name, without the colon')).default([]),
      'Unwanted headers',
      'Names of headers that only spam has.',
      'tenant',
    ),
  },
  lists: {
    returndomains: {
      title: 'Blocked return domains',
      help: 'Matched against every return address, Message-ID and List-Unsubscribe.',
      kind: scoredAddressList,
    },
    freemail: {
      title: 'Free mail services',
      help: 'Domains at which anyone can have a mailbox.',
      kind: addressList,
      shipped: hosts.freeMail,
    },
    throwawaysenders: {
      title: 'Throwaway sender domains',
      help: 'Default domains that providers give to trial accounts.',
      kind: addressList,
      shipped: hosts.throwawaySenders,
    },
  },
  findings: FINDINGS,
  analyze({ message, envelope, recipient, settings, lists, configurationOf }) {
    const unwanted = settings.unwanted.find((name) => message.header(name.toLowerCase()) !== undefined)
    const sender = foldAddress(envelope?.sender ?? '')
    const named = visibleRecipients(message)
    const isToSelf =
      named.length === 1 && named[0]?.address === message.from.address && !isFromDiscussionList(message)
    const [blocked] = lists.returndomains.isEmpty
      ? []
      : [sender, ...returnAddresses(message)].flatMap(lists.returndomains.find)
    const blockedReturn: Raised<'blocked-return'>[] = blocked
      ? [
          {
            code: 'blocked-return',
            points: pointsOf(blocked),
            detail: `A return address matches ${quote(blocked.key)}.`,
          },
        ]
      : []
    return [
      ...message.once(
        checkSender,
        lists.freemail,
        lists.throwawaysenders,
        configurationOf(links).lists.riskyendings,
      ),
      ...blockedReturn,
      ...message.once(checkRequiredFields, envelope?.receivedAt),
      ...raiseWhere({
        'from-yourself':
          (isToSelf || sender === recipient?.address) && 'Its sender and its recipient are the same.',
        'unwanted-header': unwanted && `It has the unwanted header ${unwanted}.`,
      }),
      ...message.once(checkContent),
    ]
  },
})
