import type { Splice } from '@postern/analyzers'
import { findingSchema } from '@postern/shared'
import { v7 as newId } from 'uuid'
import type { Transaction } from '../../database/database.ts'
import type { Recipient } from '../../database/generated/client.ts'
import { enqueue, newDelivery } from '../../delivery/deliveries.ts'
import { replay } from '../../jail/replay.ts'
import { safePatchOf } from '../../jail/safe-copy.ts'
import { extraMark, verdictMarks } from '../../scanning/marks.ts'
import { findList } from '../../settings/catalogue.ts'
import { type Layer, resolveSection } from '../../settings/layers.ts'
import { marksSection, scoreSection } from '../../settings/sections.ts'
import type { FollowUpNeeds } from '../follow-ups.ts'
import { hasFinding } from '../replies/choice.ts'
import { stampsSection, turingSection } from '../replies/sections.ts'
import { layersFor, type OwnedChallenge, waitingFor } from './challenges.ts'

interface Copy {
  entry: Recipient
  patch: Splice[]
  isEdited: boolean
}

const SPAMMER = 'spammers.spammer'

async function copiesFor(
  needs: FollowUpNeeds,
  challengeId: string,
): Promise<{ copies: Copy[]; isSpammer: boolean }> {
  const copies: Copy[] = []
  let isSpammer = false
  for (const entry of await needs.database.prisma.recipient.findMany({ where: waitingFor(challengeId) })) {
    const isListed = hasFinding((await replay(needs, entry, { only: ['spammers'] })).findings, SPAMMER)
    isSpammer ||= isListed
    // Listing the sender after the link went out takes it back. Sending it to one who was listed is a choice.
    if (isListed && !hasFinding(findingSchema.array().parse(entry.findings), SPAMMER)) continue
    const safe = await safePatchOf(needs, entry)
    if (safe) copies.push({ entry, ...safe })
  }
  return { copies, isSpammer }
}

/** Unlike a person's release, it marks nothing as good and teaches nothing: a spammer can pass too. */
async function deliver(
  tx: Transaction,
  layers: readonly Layer[],
  challenge: OwnedChallenge,
  { entry, patch, isEdited }: Copy,
  releasedAt: Date,
): Promise<void> {
  // An edited message's original stays.
  const leavesJail = resolveSection(scoreSection, layers).deleteAfterRelease && !isEdited
  const { count } = await tx.recipient.updateMany({
    where: { id: entry.id, ...waitingFor(challenge.id) },
    data: { releasedAt, isEdited, ...(leavesJail && { jailKind: null }) },
  })
  if (count === 0) return
  const note = challenge.kind === 'stamps' ? 'released by a stamp' : 'released by a Turing test'
  const marks =
    verdictMarks({ score: 0, class: 'ok', findings: [], note, isEdited }) +
    extraMark(resolveSection(marksSection, layers), false)
  const { id: recipientId, messageId, tenantId, deliverTo: to } = entry
  const delivery = newDelivery({
    batch: newId(),
    messageId,
    recipientId,
    tenantId,
    kind: 'release',
    to,
    marks,
    patch,
  })
  await tx.delivery.create({ data: { ...delivery, patch: patch.map((splice) => ({ ...splice })) } })
  await enqueue(tx, [delivery.batch])
}

/** The address that was proven, whatever From said. */
async function befriend(
  { catalogue, editor }: FollowUpNeeds,
  { account, sender }: OwnedChallenge,
): Promise<void> {
  // The sender chose this text: as a pattern it could befriend others.
  if (/\*|^\./.test(sender)) return
  const friends = findList(catalogue, 'friends')
  const scope = { tenantId: account.tenantId, accountId: account.id }
  const { key } = friends.kind.parse(sender)
  if (!(await editor.entries(scope, friends)).has(key)) await editor.add(scope, friends, [{ key, value: '' }])
}

/** Releases the mail that waits behind a challenge, with the safety edits. A second pass does nothing. */
export async function passChallenge(needs: FollowUpNeeds, challenge: OwnedChallenge): Promise<void> {
  const { id, account, kind } = challenge
  const layers = await layersFor(needs, account)
  const { copies, isSpammer } = await copiesFor(needs, id)
  const isFirst = await needs.database.transaction(async (tx) => {
    const passedAt = new Date()
    const { count } = await tx.challenge.updateMany({ where: { id, passedAt: null }, data: { passedAt } })
    if (count === 0) return false
    for (const copy of copies) await deliver(tx, layers, challenge, copy, passedAt)
    return true
  })
  const { addFriend } =
    kind === 'stamps' ? resolveSection(stampsSection, layers) : resolveSection(turingSection, layers)
  if (!isFirst || !addFriend || isSpammer || copies.length === 0) return
  // The mail is on its way whatever becomes of the list, which may be locked.
  await befriend(needs, challenge).catch((error) => needs.log.warn({ err: error }, 'could not add a friend'))
}
