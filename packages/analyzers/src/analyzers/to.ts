import { z } from 'zod'
import { defineAnalyzer } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import { setting } from '../contract/settings.ts'
import { addressList } from '../lists/address-list.ts'
import { visibleRecipients } from '../message/traits.ts'
import { withoutTag } from '../names/addresses.ts'

export const to = defineAnalyzer({
  id: 'to',
  title: 'To',
  help: 'Checks that the message is addressed to you, and not to a crowd.',
  stage: 'content',
  readsRecipient: true,
  settings: {
    mostRecipients: setting(
      z.number().int().min(1).default(20),
      'Most recipients',
      'More than this in To and Cc is too many.',
    ),
  },
  lists: {
    myaddresses: {
      title: 'My addresses',
      help: 'Addresses that reach you, besides your account’s and its aliases.',
      kind: addressList,
    },
  },
  findings: {
    'not-addressed': {
      points: 20,
      help: 'None of your addresses is in To or Cc, and no mailing list sent it.',
    },
    'no-recipients': { points: 45, help: 'To and Cc name nobody.' },
    'too-many': { points: 40, help: 'To and Cc name too many people.' },
  },
  analyze({ message, recipient, lists, settings }) {
    const named = visibleRecipients(message).map((mailbox) => mailbox.address)
    const isOwn = (address: string): boolean =>
      address === recipient?.address ||
      Boolean(recipient?.ownAddresses.includes(withoutTag(address))) ||
      lists.myaddresses.find(address).length > 0
    const isExpectedElsewhere = !recipient || named.length === 0 || message.header('list-id') !== undefined
    return raiseWhere({
      'no-recipients': named.length === 0 && 'It is addressed to nobody.',
      'not-addressed': !isExpectedElsewhere && !named.some(isOwn) && 'None of your addresses is in To or Cc.',
      'too-many': named.length > settings.mostRecipients && `It is addressed to ${named.length} people.`,
    })
  },
})
