import { Message } from '@postern/analyzers'
import type { Release } from '@postern/shared'
import { v7 as newId } from 'uuid'
import type { Database } from '../database/database.ts'
import { enqueue, newDelivery } from '../delivery/deliveries.ts'
import { Forbidden, NotFound } from '../errors.ts'
import { extraMark, removeImitations, verdictMarks } from '../scanning/marks.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { marksSection, scoreSection } from '../settings/sections.ts'
import { readHostname } from '../smtp/policy.ts'
import { findEntry, IN_JAIL, mayRelease } from './entries.ts'
import type { Viewer } from './scope.ts'
import { decompress } from './storage.ts'

interface Needs {
  database: Database
  layers: LayerStore
}

/** Replays the stored bytes and envelope to this one recipient, unscored and without spam marks. */
export async function release({ database, layers }: Needs, viewer: Viewer, id: string): Promise<Release> {
  const entry = await findEntry(database.prisma, viewer, id, { OR: [IN_JAIL, { releasedAt: { not: null } }] })
  if (!mayRelease(viewer, entry)) throw new Forbidden('Only a master can release this message')
  if (entry.releasedAt) return { id: entry.id, alreadyReleased: true }
  const { messageId, tenantId } = entry
  const scope = { tenantId, accountId: entry.accountId ?? undefined }
  const { deleteAfterRelease } = await layers.read(scoreSection, scope)
  const own = await layers.read(marksSection, scope)
  const hostname = await readHostname(layers)

  return database.transaction(async (tx) => {
    // Of two releases at once, only one finds the entry unreleased.
    const data = { releasedAt: new Date(), ...(deleteAfterRelease && { jailKind: null }) }
    const { count } = await tx.recipient.updateMany({
      where: { id: entry.id, releasedAt: null, ...IN_JAIL },
      data,
    })
    if (count === 0) {
      const now = await tx.recipient.findUnique({ where: { id: entry.id } })
      if (!now?.releasedAt) throw new NotFound('The message was deleted before it could be released')
      return { id: entry.id, alreadyReleased: true }
    }
    const { compressed } = await tx.content.findUniqueOrThrow({ where: { messageId } })
    const patch = removeImitations(new Message(await decompress(compressed)), hostname, own.headerName)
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
}
