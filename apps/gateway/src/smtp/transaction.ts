import { setTimeout as sleep } from 'node:timers/promises'
import {
  type Client,
  type Dns,
  domainOf,
  type Envelope,
  envelopeAnalyzer,
  reverseQuery,
  splitAddress,
} from '@postern/analyzers'
import type { LearningMode } from '../accounts/learning-mode/learning-mode.ts'
import { checkGreylist, type GreylistNeeds } from '../senders/greylist.ts'
import { checkRate, countGuess } from '../senders/throttle.ts'
import { checkTenantRate } from '../tenants/traffic-limits.ts'
import { onTheWire } from './paths.ts'
import type { ListenerPolicy } from './policy.ts'
import { type Destination, resolveRecipient } from './recipients.ts'
import { Reply } from './reply.ts'
import type { ReturnNeeds } from './return-addresses.ts'

export interface TransactionNeeds extends GreylistNeeds, ReturnNeeds {
  learningMode: LearningMode
  dns: Dns | undefined
}

/** From MAIL to the end of DATA. */
export interface Transaction {
  envelope: Envelope
  /** The tenant whose relay range holds the client. */
  relayTenant: string | undefined
  /** Set behind a trusted relay. */
  trusted: string[] | undefined
  /** By lower-case address, since a repeated RCPT is one recipient. */
  destinations: Map<string, Destination>
  /** Seconds that each answer to RCPT waits, once the client has been guessing. */
  delay: number
}

export const NOT_ACCEPTED = '5.7.1 Mail from your address is not accepted here'

/** Throttling and greylisting are for strangers: our own machines would only queue the mail. */
export const isStranger = ({ envelope, relayTenant, trusted }: Transaction): boolean =>
  !envelope.client.isLocal && !relayTenant && !trusted

/** Starts the look-ups whose input is known, so that the answers are in the cache by the end of DATA. */
function warmCache(dns: Dns, { client, sender }: Envelope): void {
  void dns(reverseQuery(client.address), 'PTR')
  void dns(client.helo, client.address.includes(':') ? 'AAAA' : 'A')
  void dns(domainOf(sender) || client.helo, 'TXT')
  void dns(domainOf(sender), 'MX')
}

/** A relay range may send only in its own tenant's name. */
async function checkRelaySender(
  { directory }: TransactionNeeds,
  sender: string,
  relayTenant: string,
): Promise<void> {
  if (sender === '') return
  const domain = await directory.domain(domainOf(sender))
  if (domain?.tenantId !== relayTenant)
    throw new Reply(550, '5.7.1 Mail from this network must have a sender in its own domains', relayTenant)
  if (domain.isSuspended)
    throw new Reply(451, '4.7.1 Mail from this domain is suspended; try again later', relayTenant)
}

export async function begin(
  needs: TransactionNeeds,
  policy: ListenerPolicy,
  client: Client,
  typed: string,
): Promise<Transaction> {
  // Checked again here, since XCLIENT may have changed the address.
  const rule = policy.accessRuleFor(client.address)
  if (rule?.action === 'reject') throw new Reply(554, NOT_ACCEPTED)
  const { isLocal, trusted } = await policy.standingOf(client.address)
  const envelope = {
    sender: onTheWire(typed),
    client: { ...client, isLocal },
    serverName: policy.hostname,
    receivedAt: Date.now(),
  }
  const relayTenant = rule?.action === 'relay' ? rule.tenantId : undefined
  const transaction: Transaction = { envelope, relayTenant, trusted, destinations: new Map(), delay: 0 }
  if (relayTenant) await checkRelaySender(needs, envelope.sender, relayTenant)
  if (!isStranger(transaction)) return transaction
  await checkRate(needs, client.address)
  if (needs.dns) warmCache(needs.dns, envelope)
  return transaction
}

async function checkNullSender(
  { layers }: TransactionNeeds,
  { envelope }: Transaction,
  { tenantId, address, skip, isReturn }: Destination,
): Promise<void> {
  // What comes to such an address goes on to an outsider, unanalysed.
  if (isReturn && skip === 'relayed' && envelope.sender !== '')
    throw new Reply(550, '5.7.1 This address takes only bounces', tenantId)
  if (
    envelope.sender !== '' ||
    skip === 'relayed' ||
    isReturn ||
    splitAddress(address).local.toLowerCase() === 'postmaster'
  )
    return
  if ((await layers.read(envelopeAnalyzer, { tenantId })).refuseNullSender)
    throw new Reply(550, '5.7.1 Mail without a sender is not accepted here', tenantId)
}

export async function addRecipient(
  needs: TransactionNeeds,
  { maxRecipients }: ListenerPolicy,
  transaction: Transaction,
  address: string,
): Promise<void> {
  const { destinations, relayTenant, envelope } = transaction
  const key = address.toLowerCase()
  if (destinations.size >= maxRecipients && !destinations.has(key))
    throw new Reply(452, `4.5.3 Too many recipients: the limit is ${maxRecipients} a message`)
  try {
    const destination = await resolveRecipient(needs, address, relayTenant, Boolean(envelope.client.isLocal))
    await checkTenantRate(needs, destination.tenantId)
    await checkNullSender(needs, transaction, destination)
    if (isStranger(transaction)) await checkGreylist(needs, envelope, destination)
    destinations.set(key, destination)
  } catch (error) {
    const isGuess = error instanceof Reply && error.message.startsWith('5.1.1') && isStranger(transaction)
    if (isGuess) transaction.delay = await countGuess(needs, envelope.client.address)
    throw error
  } finally {
    if (transaction.delay > 0) await sleep(transaction.delay * 1000)
  }
}
