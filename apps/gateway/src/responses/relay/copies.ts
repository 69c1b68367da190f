import { applyPatch, domainOf, foldAddress, Message, type Splice } from '@postern/analyzers'
import { findingSchema, messageClassSchema } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import { loadBytes } from '../../jail/contents.ts'
import type { Entry } from '../../jail/entries.ts'
import type { ReplayNeeds } from '../../jail/replay.ts'
import { safePatchOf } from '../../jail/safe-copy.ts'
import { verdictMarks } from '../../scanning/marks.ts'
import type { Services } from '../../services.ts'
import { queueOwnMail } from '../own-mail.ts'
import { rewriteSender } from './srs.ts'

export type CopyNeeds = ReplayNeeds & Pick<Services, 'catalogue' | 'secrets'>

interface Copy {
  to: string
  /** The edits of the copy that was delivered, if one was. */
  patch?: Splice[] | null
}

export const UNSAFE = 'It holds something dangerous that cannot be removed, so it is not sent on'

/** For a loop through a server that removes X-Loop. Below the count at which Postern refuses a message. */
const MOST_PASSES = 3

function isInLoop(message: Message, addresses: readonly string[]): boolean {
  const seen = message.headers('x-loop').map(foldAddress)
  const passes = message.headers('received').filter((line) => line.includes('(Postern)')).length
  return passes >= MOST_PASSES || addresses.some((address) => seen.includes(address))
}

/** Queues the message for another address, with the safety edits made. Returns why not, if it does not. */
export async function queueCopy(
  needs: CopyNeeds,
  tx: Transaction,
  entry: Entry,
  { to, patch }: Copy,
): Promise<string | undefined> {
  const { tenantId, message, score } = entry
  const owner = entry.account?.address ?? foldAddress(entry.address)
  const { raw, trace } = await loadBytes(tx, entry.messageId)
  if (isInLoop(new Message(raw), [owner, to]))
    return 'It has been relayed this way before, and would go round in a loop'
  const edits = patch ?? (await safePatchOf(needs, entry))?.patch
  if (!edits) return UNSAFE

  const isSpam = entry.verdict !== 'good'
  const findings = findingSchema.array().parse(entry.findings)
  const marks = verdictMarks({ score, class: messageClassSchema.parse(entry.class), findings, isSpam })
  await queueOwnMail(tx, {
    kind: 'forward',
    tenantId,
    sender: await rewriteSender(
      needs.secrets,
      message.sender,
      domainOf(owner),
      message.senderProven && !isSpam,
    ),
    from: message.from,
    to: [to],
    subject: message.subject,
    // Not an X-Postern header, which the next Postern would remove.
    raw: Buffer.concat([Buffer.from(`${marks}X-Loop: ${owner}\r\n${trace}`), applyPatch(raw, edits)]),
  })
  return undefined
}
