import { campaigns, type Label } from '@postern/analyzers'
import type { SenderState } from '../senders/state.ts'
import type { LayerStore } from '../settings/layer-store.ts'

interface Needs {
  layers: LayerStore
  state: SenderState
}

export const TRAP = 'trap'
/** At least as many as any tenant can ask for. */
const REPORTS_OF_A_TRAP = 100

/** Counts each reporter once for each band of a fingerprint. Calling the message good takes their report back. */
export async function reportCampaign(
  { layers, state }: Needs,
  tenantId: string,
  reporter: string,
  fingerprint: readonly string[],
  label: Label,
): Promise<void> {
  const seconds = (await layers.read(campaigns, { tenantId })).days * 86_400
  const reports = reporter === TRAP ? REPORTS_OF_A_TRAP : 1
  for (const key of fingerprint) {
    const report = { tenantId, kind: 'reports', key: `${key} ${reporter}` } as const
    const change =
      label === 'spam'
        ? Number((await state.count(report, seconds, { renews: true })).count === 1)
        : -Number(await state.forget(report))
    if (label === 'spam' || change !== 0)
      await state.count({ tenantId, kind: 'campaigns', key }, seconds, { renews: true, by: change * reports })
  }
}
