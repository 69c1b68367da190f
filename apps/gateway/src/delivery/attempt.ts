import { applyPatch, fileUnder } from '@postern/analyzers'
import type { Logger } from 'pino'
import { cleanLine } from '../database/clean-text.ts'
import { messageOf } from '../errors.ts'
import type { Activity } from '../monitoring/activity.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { deliverySection } from '../settings/sections.ts'
import { readHostname } from '../smtp/policy.ts'
import type { Attempted } from './answers.ts'
import type { Connections } from './connections.ts'
import type { DeliveryRow } from './deliveries.ts'
import { type Hop, type Router, Undeliverable } from './router.ts'
import { send } from './send.ts'
import type { Answer } from './transaction.ts'

export interface AttemptNeeds {
  layers: LayerStore
  router: Router
  connections: Connections
  log: Logger
  activity: Activity
}

/** A message, and the waiting deliveries of one of its batches. */
export interface Consignment {
  messageId: string
  sender: string
  trace: string
  raw: Buffer
  deliveries: readonly DeliveryRow[]
}

const FIRST_WAIT_SECONDS = 5
const LONGEST_WAIT_SECONDS = 1800

async function expireIfOld(layers: LayerStore, delivery: DeliveryRow, answer: Answer): Promise<Answer> {
  if (answer.state !== 'waiting') return answer
  const { retryHours } = await layers.read(deliverySection, { tenantId: delivery.tenantId })
  if (Date.now() - delivery.queuedAt.getTime() < retryHours * 3_600_000) return answer
  return { state: 'failed', reply: `Gave up after ${retryHours} hours. Last answer: ${answer.reply}` }
}

/** Recipients who get the same bytes by the same route share an SMTP transaction. */
async function sendAll(
  { layers, router, connections }: AttemptNeeds,
  { messageId, sender, trace, raw, deliveries }: Consignment,
): Promise<Map<DeliveryRow, Answer>> {
  const hostname = await readHostname(layers)
  const answers = new Map<DeliveryRow, Answer>()
  const groups = new Map<string, (readonly [DeliveryRow, Hop[]])[]>()
  for (const delivery of deliveries) {
    try {
      const hops = await router(delivery)
      const likeness = JSON.stringify([delivery.tenantId, hops, delivery.marks, delivery.patch])
      fileUnder(groups, likeness, [delivery, hops] as const)
    } catch (error) {
      const state = error instanceof Undeliverable ? 'failed' : 'waiting'
      answers.set(delivery, { state, reply: messageOf(error) })
    }
  }
  for (const group of groups.values()) {
    const [first, hops] = group[0] ?? []
    if (!first || !hops) continue
    const headers = Buffer.from(`${trace}X-Postern-Id: ${messageId}\r\n${first.marks}`)
    const recipients = [...new Set(group.map(([delivery]) => delivery.to))]
    const bytes = Buffer.concat([headers, applyPatch(raw, first.patch)])
    const sent = await send(connections, hops, { sender, recipients, hostname, bytes })
    for (const [delivery] of group)
      answers.set(delivery, sent.get(delivery.to) ?? { state: 'waiting', reply: 'No host answered' })
  }
  return answers
}

/** One try at a batch. The caller records what it returns. */
export async function attempt(needs: AttemptNeeds, consignment: Consignment): Promise<Attempted> {
  const { messageId, deliveries } = consignment
  const attempts = Math.max(...deliveries.map((delivery) => delivery.attempts))
  const waitSeconds = Math.min(FIRST_WAIT_SECONDS * 2 ** attempts, LONGEST_WAIT_SECONDS)
  const answers: Attempted['answers'] = []
  for (const [delivery, answer] of await sendAll(needs, consignment)) {
    const { state, reply } = await expireIfOld(needs.layers, delivery, answer)
    answers.push({ id: delivery.id, host: answer.host, state, reply: cleanLine(reply, 500), waitSeconds })
    needs.activity.emit('delivery', state)
    needs.log[state === 'sent' ? 'info' : 'warn'](
      { id: messageId, to: delivery.to, host: answer.host, reply },
      `delivery ${state}`,
    )
  }
  return { messageId, answers }
}
