import { foldAddress, traps } from '@postern/analyzers'
import type { Logger } from 'pino'
import { reportCampaign, TRAP } from '../learning/campaigns.ts'
import type { CorrectionNeeds } from '../learning/corrections.ts'
import { authorOf, befriend, noteSent } from '../learning/friendships.ts'
import { queueLesson } from '../learning/pending.ts'
import { tellOperators } from '../responses/notices.ts'
import type { Lesson } from '../scanning/job.ts'

export interface LessonNeeds extends CorrectionNeeds {
  log: Logger
}

/** Who sent a message from inside, and to whom. */
export interface Authorship {
  sender: string
  recipients: readonly string[]
}

const DAY_SECONDS = 86_400

function noteFailure({ log }: LessonNeeds, error: unknown): void {
  log.error({ err: error }, 'could not note a sender’s history')
}

async function reportSuspension({ database, state, log }: LessonNeeds, zone: string): Promise<void> {
  const { count } = await state.count({ kind: 'suspended', key: zone }, DAY_SECONDS)
  if (count > 1) return
  log.error({ zone }, 'a DNS list fails its probe, and is suspended')
  await database.transaction((tx) => tellOperators(tx, 'suspendedZone', { zone }))
}

async function noteCorrespondents(
  needs: LessonNeeds,
  tenantId: string,
  messageId: string | undefined,
  { sender, recipients }: Authorship,
): Promise<void> {
  const user = await authorOf(needs, tenantId, sender)
  if (!user) return
  if (messageId) await noteSent(needs, user, messageId)
  for (const address of recipients) await befriend(needs, user, foldAddress(address), false)
}

async function learn(
  needs: LessonNeeds,
  { tenantId, reputation, memories, example, sent }: Lesson,
  authorship: Authorship,
): Promise<void> {
  if (example?.teaches)
    await queueLesson(needs.database.prisma, { tenantId }, { ...example, teacher: 'automatic' })
  if (example?.isTrapped) await reportCampaign(needs, tenantId, TRAP, example.sample.fingerprint, 'spam')
  if (sent) await noteCorrespondents(needs, tenantId, sent.messageId, authorship)
  // Nearly every message has this lesson, so the sender is not kept waiting for it.
  if (reputation)
    needs.state
      .addToReputation(tenantId, reputation.keys, reputation.isSpam)
      .catch((error) => noteFailure(needs, error))
  for (const { kind, key } of memories) {
    if (kind === 'suspended') await reportSuspension(needs, key)
    else
      await needs.state.count(
        { tenantId, kind, key },
        (await needs.layers.read(traps, { tenantId })).days * DAY_SECONDS,
        { renews: true },
      )
  }
}

/** Never throws: the message's fate is settled, and forgetting a lesson must not change it. */
export async function learnFrom(
  needs: LessonNeeds,
  lessons: readonly Lesson[],
  authorship: Authorship,
): Promise<void> {
  try {
    for (const lesson of lessons) await learn(needs, lesson, authorship)
  } catch (error) {
    noteFailure(needs, error)
  }
}
