import { isSenderProven } from '@postern/analyzers'
import { v7 as newId } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import { type DeliveryKind, newDelivery } from '../delivery/deliveries.ts'
import type { RecipientRow, StoredMessage } from '../jail/storage.ts'
import { followUpsFor } from '../responses/follow-ups.ts'
import type { ScanResult } from '../scanning/job.ts'
import type { Judged, Submission } from './judging.ts'
import { traceHeaders } from './trace.ts'

const KINDS: Partial<Record<string, DeliveryKind>> = { forwarded: 'forward', relayed: 'outgoing' }

/** The rows that stand for a judged message. */
export function recordOf(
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
