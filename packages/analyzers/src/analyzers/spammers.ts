import { defineAnalyzer } from '../contract/analyzer.ts'
import { addressList } from '../lists/address-list.ts'
import { foldAddress } from '../names/addresses.ts'

export const spammers = defineAnalyzer({
  id: 'spammers',
  title: 'Spammers',
  help: 'Mail from a listed sender is jailed. Only a friend or an allow rule outranks this list.',
  stage: 'content',
  settings: {},
  lists: {
    spammers: {
      title: 'Spammers',
      help: 'Matched against the From address and the envelope sender.',
      kind: addressList,
    },
  },
  findings: { spammer: { points: 10_000, help: 'The sender is a listed spammer.' } },
  analyze({ message, envelope, lists }) {
    const senders = [
      ...message.mailboxes('from').map((author) => author.address),
      foldAddress(envelope?.sender ?? ''),
    ]
    for (const sender of senders) {
      const [hit] = lists.spammers.find(sender)
      if (hit)
        return [
          { code: 'spammer', ruling: 'spammer', detail: `${sender} matches the Spammers entry ${hit.key}.` },
        ]
    }
    return []
  },
})
