import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import { isFromDiscussionList, visibleRecipients } from '../message/traits.ts'
import { domainOf } from '../names/addresses.ts'
import { nameOfDomain } from '../names/look-alikes.ts'

export const validSender = defineAnalyzer({
  id: 'validsender',
  title: 'Valid Sender',
  help: 'Checks that a reply could reach the sender.',
  stage: 'content',
  settings: {},
  findings: {
    'reply-elsewhere': { points: 35, help: 'Reply-To is in another organisation than From.' },
  },
  analyze({ message }) {
    const replyTo = message.mailboxes('reply-to')[0]?.address
    const isToList = visibleRecipients(message).some(
      ({ address }) =>
        address === replyTo || (address === message.from.address && isFromDiscussionList(message)),
    )
    const isElsewhere =
      replyTo && !isToList && nameOfDomain(domainOf(replyTo)) !== nameOfDomain(domainOf(message.from.address))
    return raiseWhere({
      'reply-elsewhere': isElsewhere && `Replies go to another organisation: ${quote(replyTo)}.`,
    })
  },
})
