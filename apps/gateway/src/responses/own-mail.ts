import { v7 as newId } from 'uuid'
import type { Transaction } from '../database/database.ts'
import { newDelivery, type Via } from '../delivery/deliveries.ts'
import { compress } from '../jail/contents.ts'
import { storeMessageIn } from '../jail/storage.ts'

export interface OwnMail {
  kind: 'forward' | 'notice' | 'bounce' | 'reply'
  /** The envelope sender. Without one, nothing answers it. */
  sender?: string
  via?: Via
  tenantId: string
  from: string
  to: readonly string[]
  subject: string
  raw: Buffer
}

/** Puts mail that Postern wrote in the durable queue. */
export async function queueOwnMail(
  tx: Transaction,
  { kind, sender = '', via, tenantId, from, to, subject, raw }: OwnMail,
): Promise<void> {
  const id = newId()
  const batch = newId()
  await storeMessageIn(tx, {
    message: {
      id,
      receivedAt: new Date(),
      sentAt: null,
      sender,
      senderProven: false,
      client: '',
      helo: '',
      from,
      fromName: 'Postern',
      subject,
      size: raw.length,
    },
    compressed: await compress(raw),
    trace: '',
    facts: {},
    recipients: [],
    deliveries: to.map((address) =>
      newDelivery({
        batch,
        messageId: id,
        recipientId: null,
        tenantId,
        kind,
        via,
        to: address,
        marks: '',
        patch: [],
      }),
    ),
  })
}

/** Fills `{name}` placeholders in one pass, so that a value is never read as a template. */
export function fillTemplate(lines: readonly string[], values: Record<string, string>): string {
  return lines.join('\r\n').replace(/\{(\w+)\}/g, (placeholder, name: string) => values[name] ?? placeholder)
}
