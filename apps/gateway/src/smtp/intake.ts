import { type Envelope, isSenderProven, toCrlf } from '@postern/analyzers'
import { v7 as newId } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import type { Courier } from '../delivery/courier.ts'
import { type DeliveryKind, newDelivery } from '../delivery/deliveries.ts'
import { compress } from '../jail/contents.ts'
import type { MessageStore, RecipientRow, StoredMessage } from '../jail/storage.ts'
import { takeCorrection } from '../learning/corrections.ts'
import type { Activity } from '../monitoring/activity.ts'
import { countMessage, type Live } from '../nodes/live.ts'
import { followUpsFor } from '../responses/follow-ups.ts'
import { Disowned, isDisownedByAll } from '../responses/replies/on-arrival.ts'
import type { ScanResult } from '../scanning/job.ts'
import { learnFrom } from '../senders/lessons.ts'
import type { SeenSenders } from '../senders/seen.ts'
import { type Judged, type JudgingNeeds, judge, type Submission } from './judging.ts'
import { refusalOf } from './refusal.ts'
import { Reply } from './reply.ts'
import { traceHeaders } from './trace.ts'

interface Needs extends JudgingNeeds {
  store: MessageStore
  courier: Courier
  live: Live
  activity: Activity
  seen: SeenSenders
}

/** RFC 5321, 6.3. Mail may pass Postern a few times: in, forwarded out, and in to another tenant. */
const MOST_HOPS = { all: 100, own: 4 }
const KINDS: Partial<Record<string, DeliveryKind>> = { forwarded: 'forward', relayed: 'outgoing' }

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

async function commit({ store, courier }: Needs, record: StoredMessage, raw: Buffer): Promise<void> {
  const claimedJob = await store({ ...record, wantsClaim: courier.hasRoomFor(raw.length) })
  const { message, trace, deliveries } = record
  if (claimedJob)
    courier.carry(claimedJob, { messageId: message.id, sender: message.sender, trace, raw, deliveries })
}

/** Scans a message and commits it with its verdicts and deliveries. Returns its id; only then may the sender hear 250. */
export async function takeIn(needs: Needs, received: Submission): Promise<string> {
  const envelope: Envelope = { ...received.envelope, receivedAt: Date.now() }
  const submission = { ...received, envelope, raw: toCrlf(received.raw) }
  const started = performance.now()
  const [{ result, judged }, compressed] = await Promise.all([
    judge(needs, submission),
    compress(submission.raw),
  ])
  if (result.hops.all > MOST_HOPS.all || result.hops.own > MOST_HOPS.own)
    throw new Reply(554, '5.4.6 This message is in a mail loop')
  if (submission.connection?.isKilled) throw new Reply(421, '4.3.0 The operator ended this connection')
  // A relay that is refused would bounce the message to a sender who may be forged.
  const isDisowned = !submission.trusted && isDisownedByAll(judged)
  if (isDisowned) for (const each of judged) each.destination = { ...each.destination, isDisowned }
  const refusal = submission.trusted || isDisowned ? undefined : await refusalOf(needs.layers, judged)
  const record = recordOf(submission, result, judged, compressed)
  // Before the commit: a correction is stored nowhere else, and one that comes twice counts once.
  for (const { teaches, tenantId } of submission.destinations) {
    if (teaches) await takeCorrection(needs, tenantId, teaches, envelope.sender, submission.raw)
  }
  if (!refusal) await commit(needs, record, submission.raw)
  await learnFrom(needs, result.lessons, {
    sender: envelope.sender,
    recipients: submission.destinations.map(({ address }) => address),
  })
  if (refusal) throw refusal
  if (isDisowned) throw new Disowned()
  const { id, client, sender, size } = record.message
  countMessage(
    needs.live,
    performance.now() - started,
    record.recipients.map(({ action }) => action),
  )
  needs.seen.note(
    [sender, result.from],
    record.recipients.filter((_, index) => !judged[index]?.destination.skip),
  )
  if (submission.visit) {
    const recipients = judged.map(
      ({ destination: { address, owner }, outcome: { verdict, action, score } }) => ({
        address,
        account: owner?.address,
        status: verdict,
        action,
        score,
      }),
    )
    needs.activity.emit('answered', { ...submission.visit, client, sender, size, recipients })
  }
  needs.log.info(
    {
      id,
      session: submission.visit?.session,
      client,
      from: sender,
      size,
      outcomes: record.recipients.map(({ address, action, score }) => ({ to: address, action, score })),
    },
    'accepted',
  )
  return id
}
