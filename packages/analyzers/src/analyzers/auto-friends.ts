import { z } from 'zod'
import { defineAnalyzer, type Raised } from '../contract/analyzer.ts'
import { setting } from '../contract/settings.ts'
import type { Message } from '../message/message.ts'
import { domainOf } from '../names/addresses.ts'
import { proofFor } from '../sender/vouching.ts'
import { hasSeveralAuthors } from './friends.ts'

const MOST_REFERENCES = 10

/** What a user's automatic friend, or a message that they sent, is remembered under. */
export const userKey = (accountId: string, what: string): string => `${accountId} ${what.toLowerCase()}`

export function messageIdsIn(text: string | undefined): string[] {
  return text?.slice(-4000).match(/<[^<>\s]{3,300}>/g) ?? []
}

/** RFC 3834: a bounce, a list's mail or an automatic reply, which nobody chose to send. */
export function isAutomatic(message: Message): boolean {
  const isMarked =
    !/^no\b/i.test(message.header('auto-submitted') ?? 'no') ||
    /^(bulk|list|junk|auto)/i.test(message.header('precedence') ?? '')
  const hasField = ['x-autoreply', 'x-autorespond', 'list-id'].some(
    (name) => message.header(name) !== undefined,
  )
  return (
    isMarked ||
    hasField ||
    message.structure.root.type === 'multipart/report' ||
    /^(mailer-daemon|postmaster)(@|$)/.test(message.from.address)
  )
}

export const autoFriends = defineAnalyzer({
  id: 'autofriends',
  title: 'Automatic friends',
  help: 'Trusts the people whom you write to or release, and replies to what you sent. It never outranks a Spammers entry or a rule.',
  stage: 'content',
  readsRecipient: true,
  uses: ['authentication'],
  settings: {
    days: setting(
      z.number().min(0.01).max(3650).default(60),
      'Days of friendship',
      'From the last time that you wrote to them, or released their mail.',
    ),
  },
  findings: {
    friend: { points: -20_000, help: 'You lately wrote to the sender, or released their mail.' },
    'forged-friend': {
      points: 0,
      help: 'The From address is an automatic friend’s, but the mail is not from them.',
    },
    reply: { points: -300, help: 'It answers a message that you really sent.' },
  },
  async analyze(context) {
    const { message, organisation, recipient, ports } = context
    const accountId = recipient?.accountId
    if (!organisation || !accountId || !ports.recall) return []
    const { address } = message.from
    const answered = [
      ...messageIdsIn(message.header('in-reply-to')),
      ...messageIdsIn(message.header('references')).slice(-MOST_REFERENCES),
    ]
    const [friendships, sent] = await Promise.all([
      ports.recall(organisation.id, 'friends', [userKey(accountId, address)]),
      answered.length > 0
        ? ports.recall(
            organisation.id,
            'sent',
            answered.map((id) => userKey(accountId, id)),
          )
        : [],
    ])
    const reply: Raised<'reply'>[] =
      sent.length > 0 ? [{ code: 'reply', detail: 'It answers a message that you sent.' }] : []
    if (friendships.length === 0) return reply
    if (hasSeveralAuthors(message) || (await proofFor(context, domainOf(address))) === 'forged') {
      return [
        ...reply,
        {
          code: 'forged-friend',
          detail: `${address} is an automatic friend, but nothing proves that this message came from them.`,
        },
      ]
    }
    return [
      ...reply,
      {
        code: 'friend',
        ruling: 'acquaintance',
        detail: `You lately wrote to ${address}, or released their mail.`,
      },
    ]
  },
})
