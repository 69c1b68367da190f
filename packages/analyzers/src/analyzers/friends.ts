import { defineAnalyzer } from '../contract/analyzer.ts'
import { trustedAddressList } from '../lists/address-list.ts'
import type { Message } from '../message/message.ts'
import { domainOf } from '../names/addresses.ts'
import { isForged, type ProofContext, proofFor } from '../sender/vouching.ts'

export const friends = defineAnalyzer({
  id: 'friends',
  title: 'Friends',
  help: 'Mail from a friend is always delivered, unless it is shown to be forged.',
  stage: 'content',
  uses: ['authentication'],
  settings: {},
  lists: {
    friends: { title: 'Friends', help: 'Matched against the From address.', kind: trustedAddressList },
  },
  findings: {
    friend: { points: -20_000, help: 'The sender is a friend.' },
    'forged-friend': { points: 0, help: 'The From address is a friend’s, but the mail is not from them.' },
  },
  async analyze(context) {
    const { address } = context.message.from
    const hits = context.lists.friends.find(address)
    if (!hits[0]) return []
    if (hasSeveralAuthors(context.message)) {
      return [
        {
          code: 'forged-friend',
          detail: `The Friends entry ${hits[0].key} was ignored: the message names several senders.`,
        },
      ]
    }
    const domain = domainOf(address)
    if (await isForged(context, hits, domain)) {
      const why = `${domain} publishes SPF or DMARC, and nothing proves that this message came from it`
      return [{ code: 'forged-friend', detail: `The Friends entry ${hits[0].key} was ignored: ${why}.` }]
    }
    return [
      { code: 'friend', ruling: 'allow', detail: `${address} matches the Friends entry ${hits[0].key}.` },
    ]
  },
})

/** For privileges that need more than the absence of a forgery. The caller lists `friends` and `authentication` in `uses`. */
export async function isProvenFriend(context: ProofContext): Promise<boolean> {
  const { address } = context.message.from
  const { settings, lists } = context.configurationOf(friends)
  const isListed =
    settings.enabled && lists.friends.find(address).length > 0 && !hasSeveralAuthors(context.message)
  return isListed && (await proofFor(context, domainOf(address))) === 'proven'
}

/** A reader may be shown another of them than the one that was checked. */
export function hasSeveralAuthors(message: Message): boolean {
  const addresses = message.mailboxes('from').map((author) => author.address)
  return new Set(addresses.filter((address) => address.includes('@'))).size > 1
}
