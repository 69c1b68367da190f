import { z } from 'zod'
import { ABSTAINED, defineAnalyzer, quote, type Raised, type Scan } from '../contract/analyzer.ts'
import type { Dns } from '../contract/ports.ts'
import { raiseWhere } from '../contract/raise.ts'
import { setting } from '../contract/settings.ts'
import { addressList } from '../lists/address-list.ts'
import type { Message } from '../message/message.ts'
import { isFromDiscussionList, visibleRecipients } from '../message/traits.ts'
import { domainOf, foldAddress, isDomain } from '../names/addresses.ts'
import { nameOfDomain } from '../names/look-alikes.ts'
import { type MailServers, mailServersOf } from '../sender/mail-servers.ts'
import { outsideEnvelope, unanswered } from '../sender/outside.ts'

type Code = 'no-mail-server' | 'null-mx' | 'no-answer' | 'no-mailbox'

function repliesElsewhere(message: Message): Raised<'reply-elsewhere'>[] {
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
}

function judgeDomain(domain: string, { status }: MailServers): Raised<Code>[] {
  if (status === 'failed') return [unanswered(`the mail servers of ${domain}`)]
  return raiseWhere({
    'no-mail-server':
      (status === 'no-name' || status === 'no-address') &&
      `The sender’s domain ${domain} has no mail server.`,
    'null-mx': status === 'null-mx' && `The sender’s domain ${domain} says that it handles no mail.`,
  })
}

async function callOut(
  { ports }: Scan,
  dns: Dns,
  address: string,
  checksMailbox: boolean,
): Promise<Raised<Code>[]> {
  const domain = domainOf(address)
  const { servers } = await mailServersOf(dns, domain)
  const answer = await ports.callOut?.(
    servers.map((server) => server.address),
    domain,
    checksMailbox ? address : undefined,
  )
  if (answer === 'unknown')
    return [
      {
        code: ABSTAINED,
        detail: `The mail server of ${domain} was not asked about the sender, or did not say.`,
      },
    ]
  return raiseWhere({
    'no-answer': answer === 'no-answer' && `No mail server of ${domain} answers.`,
    'no-mailbox': answer === 'no-mailbox' && `The mail server of ${domain} has no mailbox ${address}.`,
  })
}

export const validSender = defineAnalyzer({
  id: 'validsender',
  title: 'Valid Sender',
  help: 'Checks that a reply could reach the sender. An empty From is scored under Headers.',
  stage: 'envelope',
  waitsSeconds: 10,
  settings: {
    callOut: setting(
      z.enum(['off', 'server', 'mailbox']).default('off'),
      'Call-outs',
      '"server" checks that the sender’s mail server answers; "mailbox" also asks it whether the sender exists. Some providers count that as abuse.',
      'tenant',
    ),
  },
  lists: {
    calloutexempt: {
      title: 'Exempt from call-outs',
      help: 'Senders whose servers are never called. Your own domains never are.',
      kind: addressList,
      layer: 'tenant',
    },
  },
  findings: {
    'reply-elsewhere': { points: 35, help: 'Reply-To is in another organisation than From.' },
    'no-mail-server': { points: 50, help: 'The sender’s domain has no MX or address record.' },
    'null-mx': { points: 70, help: 'The sender’s domain has a null MX.' },
    'no-answer': { points: 50, help: 'In a call-out, no mail server of the sender’s domain answers.' },
    'no-mailbox': { points: 100, help: 'In a call-out, the sender’s mail server does not know the address.' },
  },
  async analyze(context) {
    const {
      message,
      settings,
      lists,
      organisation,
      ports: { dns },
    } = context
    const envelope = outsideEnvelope(context)
    if (!envelope || !dns) return repliesElsewhere(message)
    const isChecked = (address: string): boolean =>
      isDomain(domainOf(address)) && !organisation?.domains.includes(domainOf(address))
    const senders = [envelope.sender, message.from.address].filter(isChecked)
    const judged = await Promise.all(
      [...new Set(senders.map(domainOf))].map(async (domain) =>
        judgeDomain(domain, await mailServersOf(dns, domain)),
      ),
    )
    const faults = judged.flat().slice(0, 1)
    // A bounce has no sender to ask about, and asking could start a loop of call-outs.
    const mayCall =
      settings.callOut !== 'off' &&
      faults.length === 0 &&
      isChecked(envelope.sender) &&
      lists.calloutexempt.find(foldAddress(envelope.sender)).length === 0
    return [
      ...repliesElsewhere(message),
      ...faults,
      ...(mayCall ? await callOut(context, dns, envelope.sender, settings.callOut === 'mailbox') : []),
    ]
  },
})
