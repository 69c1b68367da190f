import { type DigestStatus, rightsOf } from '@postern/shared'
import { v7 as newId } from 'uuid'
import { hashToken, newToken } from '../../accounts/login.ts'
import type { Account } from '../../database/generated/client.ts'
import type { Services } from '../../services.ts'
import { type Layer, resolveSection } from '../../settings/layers.ts'
import { isLocked } from '../../settings/locks.ts'
import { queueSignedLetter } from '../letters.ts'
import { inDigest, listItems, UNDECIDED } from './items.ts'
import { writeDigest } from './letter.ts'
import { nextDigestTime } from './schedule.ts'
import { digestSection } from './section.ts'
import { unsubscribeTokenFor } from './subscription.ts'

export type DigestNeeds = Pick<Services, 'database' | 'layers' | 'secrets' | 'site' | 'log'>

/** Mail programs clip long mail. The page has the rest. */
const MOST_IN_MAIL = 50

/** The account's layers, or undefined if it gets no digest. */
export async function subscriberLayers(
  { layers }: Pick<DigestNeeds, 'layers'>,
  { id, tenantId, type }: Pick<Account, 'id' | 'tenantId' | 'type'>,
): Promise<Layer[] | undefined> {
  if (!rightsOf(type).useJail) return undefined
  const stack = await layers.layersOf({ tenantId, accountId: id })
  return resolveSection(digestSection, stack).enabled ? stack : undefined
}

/**
 * Sends what waits for one account, and returns how many messages that was. Taking the items and
 * queueing the mail are one transaction, so no node and no crash can send them twice, or not at all.
 */
export async function sendDigest(
  needs: DigestNeeds,
  account: Account,
  when: 'now' | 'if-due',
): Promise<number> {
  const { database, secrets, site } = needs
  const waiting = { accountId: account.id, digestId: null }
  const stack = await subscriberLayers(needs, account)
  if (!stack) {
    await database.prisma.digestItem.deleteMany({ where: waiting })
    return 0
  }
  const { linkDays, timeZone } = resolveSection(digestSection, stack)
  const [id, token, url] = [newId(), newToken(), await site.url()]
  const expiresAt = new Date(Date.now() + linkDays * 86_400_000)
  const unsubscribeToken = isLocked(stack, digestSection)
    ? undefined
    : await unsubscribeTokenFor(secrets, account.id)

  return database.transaction(async (tx) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${`digest ${account.id}`}))`
    const due = when === 'now' ? waiting : { ...waiting, dueAt: { lte: new Date() } }
    if (!(await tx.digestItem.findFirst({ where: due }))) return 0
    await tx.digestItem.deleteMany({ where: { ...waiting, recipient: { isNot: UNDECIDED } } })
    await tx.digest.create({ data: { id, accountId: account.id, tokenHash: hashToken(token), expiresAt } })
    await tx.digestItem.updateMany({ where: waiting, data: { digestId: id } })
    const listed = await listItems(tx, account, inDigest(account, id), MOST_IN_MAIL)
    if (listed.total === 0) {
      await tx.digest.delete({ where: { id } })
      return 0
    }
    const contents = { ...listed, email: account.address, url, token, expiresAt, unsubscribeToken, timeZone }
    await queueSignedLetter(needs, tx, account.tenantId, writeDigest(contents))
    return listed.total
  })
}

export async function digestStatus(needs: DigestNeeds, account: Account): Promise<DigestStatus> {
  const stack = await subscriberLayers(needs, account)
  if (!stack) return { waiting: 0, nextAt: null }
  return {
    waiting: await needs.database.prisma.recipient.count({
      where: { ...UNDECIDED, ...inDigest(account, null) },
    }),
    nextAt: nextDigestTime(resolveSection(digestSection, stack), new Date()).toISOString(),
  }
}
