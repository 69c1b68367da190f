import { type Label, Message } from '@postern/analyzers'
import { Forbidden } from '../errors.ts'
import { type CorrectionNeeds, correct } from '../learning/corrections.ts'
import { loadBytes } from './contents.ts'
import { type Entry, findEntry, mayRelease } from './entries.ts'
import { actsAsMaster, type Viewer } from './scope.ts'

export async function loadMessage(
  { database }: Pick<CorrectionNeeds, 'database'>,
  { messageId }: Entry,
): Promise<Message> {
  return new Message((await loadBytes(database.prisma, messageId)).raw)
}

/** Whoever clicks, it counts as the recipient's own word, unless a master says that it holds for everyone. */
export async function teachEntry(
  needs: CorrectionNeeds,
  entry: Entry,
  message: Message,
  label: Label,
  isByMaster = false,
): Promise<void> {
  await correct(
    needs,
    { tenantId: entry.tenantId, accountId: entry.accountId ?? undefined, isByMaster, label },
    message,
  )
}

/** Teaches the filter, and delivers nothing. */
export async function mark(
  needs: CorrectionNeeds,
  viewer: Viewer,
  id: string,
  label: Label,
  forEveryone = false,
): Promise<void> {
  const entry = await findEntry(needs.database.prisma, viewer, id)
  if (label === 'good' && !mayRelease(viewer, entry))
    throw new Forbidden('Only a master can call this message good')
  await teachEntry(needs, entry, await loadMessage(needs, entry), label, forEveryone && actsAsMaster(viewer))
  await needs.database.prisma.recipient.update({ where: { id: entry.id }, data: { markedAs: label } })
}
