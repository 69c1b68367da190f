import { foldAddress } from '@postern/analyzers'
import type { ReplyKind } from '@postern/shared'
import { v7 as newId } from 'uuid'
import type { SenderReply } from '../../database/generated/client.ts'
import { queueOwnMail } from '../own-mail.ts'
import { signOwnMail } from '../signing.ts'
import { DRAFTS, type Drafting } from './drafts.ts'
import { admitSender, checkLimits, Withheld } from './gate.ts'
import { writeReply } from './writing.ts'

/** The only way by which a reply reaches a sender. Sent or not, it records why. */
export async function replyTo(kind: ReplyKind, occasion: Omit<Drafting, 'sender'>): Promise<SenderReply> {
  const { needs, tx, layers, entry, isChosen } = occasion
  const { tenantId, accountId } = entry
  const id = newId()
  const row = { id, tenantId, accountId, recipientId: entry.id, kind, to: foldAddress(entry.message.sender) }
  let challengeId: string | undefined
  try {
    const sender = await admitSender(tx, entry)
    row.to = foldAddress(sender.address)
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${`replies ${tenantId}`}))`
    const drafting = { ...occasion, sender }
    const draft = await DRAFTS[kind](drafting)
    // Even if the limits hold this link back, the sender's earlier or later one releases the message.
    challengeId = draft.challengeId
    await checkLimits(tx, layers, row)
    await queueOwnMail(tx, await signOwnMail(needs, tx, await writeReply(id, kind, drafting, draft)))
    const note = `${isChosen ? 'It was chosen in the jail, and ' : ''}${sender.proof} proves the sender.`
    return await tx.senderReply.create({ data: { ...row, challengeId, isSent: true, note } })
  } catch (error) {
    if (!(error instanceof Withheld)) throw error
    return tx.senderReply.create({ data: { ...row, challengeId, isSent: false, note: error.message } })
  }
}
