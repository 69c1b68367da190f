import { findingSchema, type JailItem, type JailMessage, jailItemSchema } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import type { Database, Transaction } from '../database/database.ts'
import type { Prisma } from '../database/generated/client.ts'
import { NotFound } from '../errors.ts'
import { challengeStateOf, toReplyNote, WITH_CHALLENGE } from '../responses/replies/records.ts'
import { dropContentIfUnneeded } from './contents.ts'
import { actsAsMaster, reachOf, type Viewer } from './scope.ts'

export const WITH_MESSAGE = {
  message: true,
  account: { select: { address: true } },
  replies: WITH_CHALLENGE,
} as const
export type Entry = Prisma.RecipientGetPayload<{ include: typeof WITH_MESSAGE }>

export const IN_JAIL = { jailKind: { not: null } } as const

export function toItem(viewer: Viewer, entry: Entry): JailItem {
  const { message, account } = entry
  return jailItemSchema.parse({
    ...entry,
    from: message.from || message.sender,
    fromName: message.fromName,
    to: entry.address,
    account: account?.address ?? '',
    subject: message.subject,
    kind: entry.jailKind,
    size: message.size,
    sentAt: message.sentAt?.toISOString() ?? null,
    receivedAt: entry.receivedAt.toISOString(),
    releasedAt: entry.releasedAt?.toISOString() ?? null,
    binnedAt: entry.binnedAt?.toISOString() ?? null,
    canRelease: mayRelease(viewer, entry),
    dangerous: entry.isDangerous,
    challenge: challengeStateOf(entry),
  })
}

export async function findEntry(
  db: Transaction,
  viewer: Viewer,
  id: string,
  state: Prisma.RecipientWhereInput = IN_JAIL,
): Promise<Entry> {
  const reach = reachOf(viewer, 'tenant')
  const entry =
    isUuid(id) &&
    (await db.recipient.findFirst({ where: { AND: [reach, state, { id }] }, include: WITH_MESSAGE }))
  if (!entry) throw new NotFound('There is no such message in the jail')
  return entry
}

export function mayRelease(viewer: Viewer, entry: Entry): boolean {
  return !entry.needsMaster || actsAsMaster(viewer)
}

/** Everything about an entry but the message's body. */
export function reportOf(viewer: Viewer, entry: Entry): Omit<JailMessage, 'body'> {
  const { sender, client, helo } = entry.message
  return {
    ...toItem(viewer, entry),
    reason: entry.reason,
    threshold: entry.threshold,
    findings: findingSchema.array().parse(entry.findings),
    replies: entry.replies.map(toReplyNote),
    envelope: { from: sender, to: entry.address, client, helo },
  }
}

export async function setBinned({ prisma }: Database, { id }: Entry, isBinned: boolean): Promise<void> {
  await prisma.recipient.updateMany({ where: { id }, data: { binnedAt: isBinned ? new Date() : null } })
}

/** The tracking record stays, and so do the bytes while another recipient or a delivery needs them. */
export async function deleteEntry({ prisma, pool }: Database, viewer: Viewer, id: string): Promise<void> {
  const entry = await findEntry(prisma, viewer, id)
  await prisma.recipient.update({ where: { id: entry.id }, data: { jailKind: null } })
  await dropContentIfUnneeded(pool, entry.messageId)
}
