import type { Splice } from '@postern/analyzers'
import type { Transaction } from '../database/database.ts'
import { dropContentIfUnneeded } from '../jail/contents.ts'
import { type Entry, WITH_MESSAGE } from '../jail/entries.ts'
import type { Outcome } from '../scanning/outcome.ts'
import type { Scanner } from '../scanning/pool.ts'
import type { Services } from '../services.ts'
import type { Layer } from '../settings/layers.ts'
import type { Destination } from '../smtp/recipients.ts'
import { complaintFollowUp, reviewFollowUp } from './complaints/complaints.ts'
import { relayFollowUp } from './relay/relay.ts'
import { noteBounce, noteRefusal, reply } from './replies/on-arrival.ts'

export type FollowUpNeeds = Services & { scanner: Scanner }

export interface Occasion {
  /** It commits together with the note that the work is done, so a job that runs twice acts once. */
  tx: Transaction
  /** The recipient's settings. */
  layers: readonly Layer[]
  /** The edits of the copy that went out on arrival, if one did. */
  patch: Splice[] | null
}

/** Work that a message's arrival makes due for one recipient. The message's bytes stay until it has run. */
export interface FollowUp {
  /** Runs before the 250 for every recipient, so it asks nobody. `layers` is empty for mail that is not analysed. */
  isWanted(layers: readonly Layer[], outcome: Outcome, destination: Destination): boolean
  run(needs: FollowUpNeeds, entry: Entry, occasion: Occasion): Promise<void>
}

/** By the name under which due work is stored. */
const FOLLOW_UPS: Record<string, FollowUp> = {
  reply,
  'note-refusal': noteRefusal,
  'note-bounce': noteBounce,
  relay: relayFollowUp,
  complaint: complaintFollowUp,
  review: reviewFollowUp,
}

export function followUpsFor(...args: Parameters<FollowUp['isWanted']>): string[] {
  return Object.keys(FOLLOW_UPS).filter((name) => FOLLOW_UPS[name]?.isWanted(...args))
}

async function runOne(needs: FollowUpNeeds, recipientId: string, name: string): Promise<void> {
  await needs.database.transaction(async (tx) => {
    const where = { recipientId, name }
    const due = await tx.followUp.findFirst({ where, include: { recipient: { include: WITH_MESSAGE } } })
    if (!due) return
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${`follow-up ${recipientId}`}))`
    if ((await tx.followUp.count({ where })) === 0) return
    const { tenantId, accountId } = due.recipient
    const layers = await needs.layers.layersOf({ tenantId, accountId: accountId ?? undefined })
    // The intake wrote it.
    const patch = due.patch as Splice[] | null
    await FOLLOW_UPS[name]?.run(needs, due.recipient, { tx, layers, patch })
    await tx.followUp.deleteMany({ where })
  })
}

/** Does all that is due for one message. One recipient's fault does not hold up the others. */
export async function followUp(needs: FollowUpNeeds, messageId: string): Promise<void> {
  const { prisma, pool } = needs.database
  const faults: unknown[] = []
  const due = await prisma.followUp.findMany({ where: { messageId }, omit: { patch: true } })
  for (const { recipientId, name } of due)
    await runOne(needs, recipientId, name).catch((error) => faults.push(error))
  if (faults.length > 0) throw faults[0]
  await dropContentIfUnneeded(pool, messageId)
}
