import type { Release } from '@postern/shared'
import type { Logger } from 'pino'
import { v7 as newId } from 'uuid'

import { enqueue, newDelivery } from '../delivery/deliveries.ts'
import { Forbidden, NotFound } from '../errors.ts'
import type { CorrectionNeeds } from '../learning/corrections.ts'
import { extraMark, removeImitations, verdictMarks } from '../scanning/marks.ts'
import { marksSection, scoreSection } from '../settings/sections.ts'
import { readHostname } from '../smtp/policy.ts'
import { findEntry, IN_JAIL, mayRelease } from './entries.ts'
import { loadMessage, teachEntry } from './marking.ts'
import type { Viewer } from './scope.ts'

export interface ReleaseNeeds extends CorrectionNeeds {
  log: Logger
}

/** Replays the stored bytes and envelope to this one recipient, unscored and without spam marks. */
export async function release(needs: ReleaseNeeds, viewer: Viewer, id: string): Promise<Release> {
  const { database, layers } = needs
  const entry = await findEntry(database.prisma, viewer, id, { OR: [IN_JAIL, { releasedAt: { not: null } }] })
  if (!mayRelease(viewer, entry)) throw new Forbidden('Only a master can release this message')
  if (entry.releasedAt) return { id: entry.id, alreadyReleased: true }
  const { messageId, tenantId } = entry
  const scope = { tenantId, accountId: entry.accountId ?? undefined }
  const { deleteAfterRelease } = await layers.read(scoreSection, scope)
  const own = await layers.read(marksSection, scope)
  const hostname = await readHostname(layers)

  const message = await loadMessage(needs, entry)

  const outcome = await database.transaction(async (tx) => {
    // Of two releases at once, only one finds the entry unreleased.
    const data = {
      releasedAt: new Date(),
      markedAs: 'good',
      binnedAt: null,
      ...(deleteAfterRelease && { jailKind: null }),
    }
    const { count } = await tx.recipient.updateMany({
      where: { id: entry.id, releasedAt: null, ...IN_JAIL },
      data,
    })
    if (count === 0) {
      const now = await tx.recipient.findUnique({ where: { id: entry.id } })
      if (!now?.releasedAt) throw new NotFound('The message was deleted before it could be released')
      return { id: entry.id, alreadyReleased: true }
    }
    const patch = removeImitations(message, hostname, own.headerName)
    const marks =
      verdictMarks({ score: 0, class: 'ok', findings: [], note: 'released' }) + extraMark(own, false)
    const delivery = newDelivery({
      batch: newId(),
      messageId,
      recipientId: entry.id,
      tenantId,
      kind: 'release',
      to: entry.deliverTo,
      marks,
      patch,
    })
    await tx.delivery.create({ data: { ...delivery, patch: patch.map((splice) => ({ ...splice })) } })
    await enqueue(tx, [delivery.batch])
    return { id: entry.id, alreadyReleased: false }
  })
  // A master who releases a virus is not calling it good mail. And the release stands even if the lesson is lost.
  if (!outcome.alreadyReleased && !entry.needsMaster) {
    await teachEntry(needs, entry, message, 'good').catch((error) =>
      needs.log.error({ err: error }, 'could not learn from a release'),
    )
  }
  return outcome
}
