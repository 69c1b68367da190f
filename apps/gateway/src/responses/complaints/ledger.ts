import type { SettingsOf } from '@postern/analyzers'
import type { Transaction } from '../../database/database.ts'
import type { Prisma } from '../../database/generated/client.ts'
import type { Entry } from '../../jail/entries.ts'
import type { complaintsSection } from './section.ts'

export type ComplaintSettings = SettingsOf<typeof complaintsSection.settings>

/** In place of a contact, so that the review address uses up none of their caps. */
export const REVIEW = 'review'
const DAYS_KEPT = 90

const daysAgo = (days: number): Date => new Date(Date.now() - days * 86_400_000)

/** Notes a report, or returns why it may not go. Without `caps`, only a repeat is refused. */
export async function enterComplaint(
  tx: Transaction,
  { tenantId, messageId, accountId }: Entry,
  contact: string,
  caps?: ComplaintSettings,
): Promise<string | undefined> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${`complaints ${tenantId}`}))`
  if (await tx.complaint.findFirst({ where: { tenantId, messageId, contact } }))
    return `It has been reported to ${contact} before`
  const isReached = async (cap: number, where: Prisma.ComplaintWhereInput): Promise<boolean> =>
    (await tx.complaint.count({ where: { ...where, tenantId, at: { gt: daysAgo(1) } } })) >= cap
  const alike = { contact: contact === REVIEW ? REVIEW : { not: REVIEW } }
  if (caps && (await isReached(caps.perDay, alike))) return 'Your organisation has sent its reports for today'
  if (caps && contact !== REVIEW) {
    if (await isReached(caps.perContact, { contact })) return `${contact} has had its reports for today`
    if (await isReached(caps.perUser, { ...alike, accountId }))
      return 'This account has sent its reports for today'
  }
  await tx.complaint.deleteMany({ where: { tenantId, at: { lt: daysAgo(DAYS_KEPT) } } })
  await tx.complaint.create({ data: { tenantId, messageId, accountId, contact } })
  return undefined
}
