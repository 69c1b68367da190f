import { rightsOf } from '@postern/shared'
import type { Account, Prisma } from '../database/generated/client.ts'
import { Forbidden } from '../errors.ts'

/** Who is asking. The command line is the operator, held to a tenant or a user when it names one. */
export type Viewer =
  | { kind: 'account'; account: Account; switchedFrom?: Account | undefined }
  | { kind: 'operator'; tenantId?: string | undefined; accountId?: string | undefined }

/**
 * The one place that says whose jail entries someone may reach. Every query of the jail starts from it.
 * `own` narrows a master to their own mail.
 */
export function reachOf(viewer: Viewer, breadth: 'own' | 'tenant'): Prisma.RecipientWhereInput {
  if (viewer.kind === 'operator') return { tenantId: viewer.tenantId, accountId: viewer.accountId }
  const { id, tenantId, type } = viewer.account
  const rights = rightsOf(type)
  if (!rights.useJail) throw new Forbidden('Your account may not use the Mail Jail')
  return rights.runTenant && breadth === 'tenant' ? { tenantId } : { tenantId, accountId: id }
}

export function actsAsMaster(viewer: Viewer): boolean {
  return viewer.kind === 'operator' || rightsOf(viewer.account.type).runTenant
}
