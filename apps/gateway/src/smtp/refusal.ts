import type { Outcome } from '../scanning/outcome.ts'
import { refusalSection } from '../senders/sections.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import type { Destination } from './recipients.ts'
import { Reply } from './reply.ts'

const MOST_NAMED = 4

/** A 550, if the message is spam above its tenant's refusal score for every recipient. */
export async function refusalOf(
  layers: LayerStore,
  judged: readonly { destination: Destination; outcome: Outcome }[],
): Promise<Reply | undefined> {
  for (const { destination, outcome } of judged) {
    const { score } = await layers.read(refusalSection, { tenantId: destination.tenantId })
    // Refusing at a trap would give it away.
    if (score === 0 || outcome.score <= score || outcome.copy || destination.isTrap) return undefined
  }
  // The checks' names, and not their details, which would tell a stranger what is on someone's lists.
  const checks = new Set(
    judged[0]?.outcome.findings.filter((finding) => finding.points > 0).map((finding) => finding.analyzer),
  )
  return new Reply(
    550,
    `5.7.1 The message was refused as spam, by these checks: ${[...checks].slice(0, MOST_NAMED).join(', ')}`,
  )
}
