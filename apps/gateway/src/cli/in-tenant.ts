import { auditCommandLine } from '../accounts/audit.ts'
import type { Actor } from '../accounts/host-guard.ts'
import { chooseTenant } from '../accounts/tenants.ts'
import type { Transaction } from '../database/database.ts'
import { type LayerOptions, withServices } from './context.ts'

/** Makes one change as the operator, and audits it. `work` returns what it acted on. */
export function changeInTenant(
  options: LayerOptions,
  action: string,
  work: (tx: Transaction, actor: Actor) => Promise<string>,
): Promise<void> {
  return withServices(({ database }) =>
    database.transaction(async (tx) => {
      const { id: tenantId } = await chooseTenant(tx, options.tenant)
      await auditCommandLine(tx, tenantId, action, await work(tx, { tenantId, isOperator: true }))
    }),
  )
}
