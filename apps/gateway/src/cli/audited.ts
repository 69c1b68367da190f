import { auditCommandLine } from '../accounts/audit.ts'
import type { Services } from '../services.ts'
import type { SettingDeclaration } from '../settings/catalogue.ts'
import { describePlan } from '../settings/draft.ts'
import type { Layer, Scope } from '../settings/layers.ts'
import { type Plan, planSetting } from '../settings/plan.ts'

/** Notes a change that has been made. Never pass a secret. */
export async function auditIn(
  { database: { prisma } }: Services,
  { tenantId, accountId }: Scope,
  action: string,
  target: string,
): Promise<void> {
  const user = accountId ? await prisma.account.findUnique({ where: { id: accountId } }) : undefined

  await auditCommandLine(prisma, tenantId, action, [user?.address, target].filter(Boolean).join(': '))
}

/** Stores a plan as the operator, and audits it. */
export async function changeLayer(
  services: Services,
  scope: Scope,
  planFor: (layers: Layer[]) => Plan,
): Promise<void> {
  const plan = planFor(await services.layers.layersOf(scope))
  await services.editor.save(scope, plan, { isOperator: true })
  await auditIn(services, scope, 'Change settings', describePlan(plan))
}

/** Undefined goes back to the inherited value. */
export function changeSetting(
  services: Services,
  scope: Scope,
  setting: SettingDeclaration,
  value: unknown,
): Promise<void> {
  return changeLayer(services, scope, (layers) => ({ settings: [planSetting(layers, setting, value)] }))
}
