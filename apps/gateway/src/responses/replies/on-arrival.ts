import { foldAddress } from '@postern/analyzers'
import { v7 as newId } from 'uuid'
import type { Judged } from '../../smtp/judging.ts'
import { isSpamTest } from '../../smtp/recipients.ts'
import { Reply } from '../../smtp/reply.ts'
import type { FollowUp } from '../follow-ups.ts'
import { chooseReply } from './choice.ts'
import { REFUSAL } from './records.ts'
import { replyTo } from './replying.ts'
import { REPLY_ADDRESS, replyIdIn } from './return-address.ts'
import { NO_SUCH_USER } from './writing.ts'

/** The Bouncer's 550. Unlike any other refusal, it follows a commit. */
export class Disowned extends Reply {
  constructor() {
    super(550, NO_SUCH_USER)
  }
}

function earnedBy({ layers, outcome, destination }: Judged): ReturnType<typeof chooseReply> {
  const { owner, address, isTrap, isReturn } = destination
  if (!owner || isTrap || isReturn) return undefined
  const kind = chooseReply(layers, { ...outcome, address }, new Date())
  return kind && !isSpamTest(address) ? kind : undefined
}

/** One answer ends DATA for all recipients, so the Bouncer can give it only if it holds for each. */
export const isDisownedByAll = (judged: readonly Judged[]): boolean =>
  judged.every((each) => earnedBy(each) === 'bouncer')

export const reply: FollowUp = {
  isWanted: (layers, outcome, destination) =>
    !destination.isDisowned && earnedBy({ layers, outcome, destination }) !== undefined,
  async run(needs, entry, { tx, layers }) {
    const { accountId } = entry
    const kind = chooseReply(layers, entry, entry.receivedAt)
    // The recipient may have been quicker than the job.
    if (!kind || !accountId || entry.releasedAt) return
    await replyTo(kind, { needs, tx, layers, entry: { ...entry, accountId }, isChosen: false })
  },
}

export const noteRefusal: FollowUp = {
  isWanted: (_layers, _outcome, { isDisowned }) => Boolean(isDisowned),
  async run(_needs, { id: recipientId, tenantId, accountId, message }, { tx }) {
    if (!accountId) return
    const note = 'The sending server was told at once that there is no such user, so no report was needed.'
    const to = foldAddress(message.sender)
    await tx.senderReply.create({
      data: { id: newId(), tenantId, accountId, recipientId, kind: REFUSAL, to, isSent: false, note },
    })
  },
}

export const noteBounce: FollowUp = {
  isWanted: (_layers, _outcome, { isReturn, address }) => Boolean(isReturn) && REPLY_ADDRESS.test(address),
  async run(_needs, { address, receivedAt, message }, { tx }) {
    // An out-of-office answer comes to the same address, but shows that the reply arrived.
    if (!/^($|mailer-daemon@|postmaster@)/i.test(message.sender)) return
    await tx.senderReply.updateMany({ where: { id: replyIdIn(address) }, data: { bouncedAt: receivedAt } })
  },
}
