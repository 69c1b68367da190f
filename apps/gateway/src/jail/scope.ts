import { rightsOf } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Account, Prisma } from '../database/generated/client.ts'
import { Forbidden } from '../errors.ts'

/** Who is asking. The command line is the operator, held to a tenant or a user when it names one. */
export type Viewer =
  | { kind: 'account'; account: Account; switchedFrom?: Account | undefined }
  | { kind: 'operator'; tenantId?: string | undefined; accountId?: string | undefined }

type Breadth = 'own' | 'tenant'

/** Whose entries. What is left out is not narrowed. */
interface Extent {
  tenantId?: string | undefined
  accountId?: string | undefined
  /** Also the jails that are shared with that account. */
  withShared?: boolean
}

/**
 * The one place that says whose jail entries someone may reach. Every query of the jail starts from it.
 * `own` narrows a person to their own mail.
 */
function extentOf(viewer: Viewer, breadth: Breadth): Extent {
  if (viewer.kind === 'operator') return viewer
  const { id: accountId, tenantId, type } = viewer.account
  const rights = rightsOf(type)
  if (!rights.useJail) throw new Forbidden('Your account may not use the Mail Jail')
  if (breadth === 'own') return { tenantId, accountId }
  return rights.runTenant ? { tenantId } : { tenantId, accountId, withShared: true }
}

export function reachOf(viewer: Viewer, breadth: Breadth): Prisma.RecipientWhereInput {
  const { tenantId, accountId, withShared } = extentOf(viewer, breadth)
  if (!withShared) return { tenantId, accountId }
  return { tenantId, OR: [{ accountId }, { account: { shares: { some: { delegateId: accountId } } } }] }
}

/** The jails that a person reads as their own: theirs, and those shared with them. */
export async function ownJails(db: Transaction, accountId: string): Promise<string[]> {
  const shares = await db.jailShare.findMany({
    where: { delegateId: accountId },
    select: { accountId: true },
  })
  return [accountId, ...shares.map((share) => share.accountId)]
}

/** The same reach, for plain SQL. */
export async function jailsInReach(
  db: Transaction,
  viewer: Viewer,
  breadth: Breadth,
): Promise<{ tenantId: string | undefined; accountIds: string[] | undefined }> {
  const { tenantId, accountId, withShared } = extentOf(viewer, breadth)
  if (!accountId) return { tenantId, accountIds: undefined }
  return { tenantId, accountIds: withShared ? await ownJails(db, accountId) : [accountId] }
}

export function actsAsMaster(viewer: Viewer): boolean {
  return viewer.kind === 'operator' || rightsOf(viewer.account.type).runTenant
}
