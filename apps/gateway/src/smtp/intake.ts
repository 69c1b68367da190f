import { type Envelope, foldAddress, isSenderProven, type Recipient, toCrlf } from '@postern/analyzers'
import { v7 as newId } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import { type DeliveryKind, newDelivery } from '../delivery/deliveries.ts'
import { messageOf } from '../errors.ts'
import { compress, type RecipientRow, type StoredMessage, storeMessage } from '../jail/storage.ts'
import { takeCorrection } from '../learning/corrections.ts'
import { followUpsFor } from '../responses/follow-ups.ts'
import type { Addressee, ScanResult } from '../scanning/job.ts'
import type { Outcome } from '../scanning/outcome.ts'
import type { Scanner } from '../scanning/pool.ts'
import { type LessonNeeds, learnFrom } from '../senders/lessons.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import type { Layer } from '../settings/layers.ts'
import { scanningSection } from '../settings/sections.ts'
import { type Destination, isSpamTest } from './recipients.ts'
import { refusalOf } from './refusal.ts'
import { Reply } from './reply.ts'
import { traceHeaders } from './trace.ts'
import type { Transaction } from './transaction.ts'

export interface Submission extends Pick<Transaction, 'envelope' | 'relayTenant' | 'trusted'> {
  raw: Buffer
  destinations: readonly Destination[]
  protocol: string
}

interface Needs extends LessonNeeds {
  scanner: Scanner
  hasDns: boolean
}

export interface Judged {
  destination: Destination
  layers: readonly Layer[]
  outcome: Outcome
}

/** RFC 5321, 6.3. Mail may pass Postern a few times: in, forwarded out, and in to another tenant. */
const MOST_HOPS = { all: 100, own: 4 }
const KINDS: Partial<Record<string, DeliveryKind>> = { forwarded: 'forward', relayed: 'outgoing' }

async function addresseeFor(
  layers: LayerStore,
  { destinations, relayTenant }: Submission,
  { tenantId, owner, address, skip, isTrap }: Destination,
): Promise<Addressee> {
  if (skip) return { layers: [], skip }
  const hasTrap = destinations.some((other) => other.isTrap && other.tenantId === tenantId)
  const recipient: Recipient = {
    address: foldAddress(address),
    ownAddresses: owner ? [owner.address, ...owner.aliases] : [foldAddress(address)],
    trap: isTrap ? 'this' : hasTrap ? 'another' : undefined,
    isFromOwnRelay: relayTenant === tenantId,
    accountId: isTrap ? undefined : owner?.id,
    isTest: isSpamTest(address),
  }
  // A trap's mail goes to the master's jail, but is not judged by the master's own settings.
  return { layers: await layers.layersOf({ tenantId, accountId: isTrap ? undefined : owner?.id }), recipient }
}

async function scan(
  { layers, scanner, hasDns, log }: Needs,
  submission: Submission,
  addressees: readonly Addressee[],
): Promise<ScanResult> {
  const { raw, envelope, trusted, destinations, relayTenant } = submission
  // What goes to a trap, a correction address or a test is not the user's own writing.
  const isCorrespondence = destinations.every(
    ({ isTrap, teaches, address }) => !isTrap && !teaches && !isSpamTest(address),
  )
  const sentBy =
    relayTenant && isCorrespondence ? await layers.layersOf({ tenantId: relayTenant }) : undefined
  const { deadlineSeconds, dnsSeconds } = await layers.read(scanningSection, {})
  try {
    return await scanner.scan({
      raw,
      envelope,
      trusted,
      sentBy,
      addressees,
      hostname: envelope.serverName,
      deadlineSeconds,
      ...(hasDns && { dnsSeconds }),
    })
  } catch (error) {
    log.error({ err: error }, 'a message could not be scanned')
    throw new Reply(451, `4.3.0 The message could not be scanned (${messageOf(error)}); try again later`)
  }
}

function recordOf(
  { raw, envelope, protocol }: Submission,
  result: ScanResult,
  judged: readonly Judged[],
  compressed: Buffer,
): StoredMessage {
  const [id, batch, receivedAt] = [newId(), newId(), new Date(envelope.receivedAt)]
  const { sender, serverName: hostname } = envelope
  const { from, fromName, subject, authentication, client = envelope.client } = result
  const copies = judged.map(({ destination, layers, outcome: whole }) => {
    const { tenantId, owner, address, deliverTo } = destination
    const { copy, ...outcome } = whole
    const row: RecipientRow = {
      ...outcome,
      id: newId(),
      messageId: id,
      tenantId,
      accountId: owner?.id ?? null,
      address,
      deliverTo,
      receivedAt,
      releasedAt: null,
      markedAs: null,
    }
    const due = { recipientId: row.id, messageId: id, patch: copy?.patch ?? null }
    return {
      row,
      followUps: followUpsFor(layers, whole, destination).map((name) => ({ ...due, name })),
      delivery:
        copy &&
        newDelivery({
          batch,
          messageId: id,
          recipientId: row.id,
          tenantId,
          kind: KINDS[row.action] ?? 'inbound',
          to: deliverTo,
          ...copy,
        }),
    }
  })
  const senderProven = isSenderProven(authentication, sender)
  return {
    message: {
      id,
      receivedAt,
      sender,
      senderProven,
      client: client.address,
      helo: cleanLine(client.helo),
      from,
      fromName,
      subject,
      size: raw.length,
      sentAt: result.sentAt,
    },
    compressed,
    trace: traceHeaders({
      id,
      hostname,
      client: envelope.client,
      sender,
      protocol,
      receivedAt,
      authentication,
    }),
    facts: { client, authentication, dns: result.dnsAnswers },
    recipients: copies.map(({ row }) => row),
    deliveries: copies.flatMap(({ delivery }) => delivery ?? []),
    followUps: copies.flatMap(({ followUps }) => followUps),
  }
}

/** Scans a message and commits it with its verdicts and deliveries. Returns its id; only then may the sender hear 250. */
export async function takeIn(needs: Needs, received: Submission): Promise<string> {
  const envelope: Envelope = { ...received.envelope, receivedAt: Date.now() }
  const submission = { ...received, envelope, raw: toCrlf(received.raw) }
  const addressees = await Promise.all(
    submission.destinations.map((destination) => addresseeFor(needs.layers, submission, destination)),
  )
  const [result, compressed] = await Promise.all([
    scan(needs, submission, addressees),
    compress(submission.raw),
  ])
  if (result.hops.all > MOST_HOPS.all || result.hops.own > MOST_HOPS.own)
    throw new Reply(554, '5.4.6 This message is in a mail loop')
  const judged = submission.destinations.map((destination, index) => {
    const outcome = result.outcomes[index]
    if (!outcome) throw new Error(`The scan gave no outcome for ${destination.address}`)
    return { destination, outcome, layers: addressees[index]?.layers ?? [] }
  })
  // A relay that is refused would bounce the message to a sender who may be forged.
  const refusal = submission.trusted ? undefined : await refusalOf(needs.layers, judged)
  const record = recordOf(submission, result, judged, compressed)
  // Before the commit: a correction is stored nowhere else, and one that comes twice counts once.
  for (const { teaches, tenantId } of submission.destinations) {
    if (teaches) await takeCorrection(needs, tenantId, teaches, envelope.sender, submission.raw)
  }
  if (!refusal) await storeMessage(needs.database.pool, record)
  await learnFrom(needs, result.lessons, {
    sender: envelope.sender,
    recipients: submission.destinations.map(({ address }) => address),
  })
  if (refusal) throw refusal
  const { id, client, sender, size } = record.message
  needs.log.info(
    {
      id,
      client,
      from: sender,
      size,
      outcomes: record.recipients.map(({ address, action, score }) => ({ to: address, action, score })),
    },
    'accepted',
  )
  return id
}
