import type { Draft, WhatIf } from '@postern/shared'
import { NotFound } from '../errors.ts'
import { IN_JAIL } from '../jail/entries.ts'
import { type ReplayNeeds, replayEach } from '../jail/replay.ts'
import type { Outcome } from '../scanning/outcome.ts'
import type { Catalogue } from './catalogue.ts'
import { planDraft } from './draft.ts'
import { type Layer, resolveSection, type Scope } from './layers.ts'
import { type Plan, withPlan } from './plan.ts'
import { scoreSection } from './sections.ts'

export interface Trial {
  /** The layer that the draft changes. */
  scope: Scope
  draft: Draft
  /** Whose stored mail is replayed. */
  mailOf: Scope
  /** The newest this many. */
  limit: number
  seconds?: number
}

/** Few, so that arriving mail never waits long for a thread. */
const AT_ONCE = 4
const SENDER_LISTS = ['friends', 'spammers']
const UNANALYSED = ['passed', 'relayed', 'learned', 'absorbed']

/** Whether its effect on a message could tell more than the sender and the report do, as a rule on the body would. */
export function probesText({ set = {}, lists = {} }: Draft): boolean {
  return (
    Object.keys(set).some((key) => !/^score\.|\.points$/.test(key)) ||
    Object.keys(lists).some((name) => !SENDER_LISTS.includes(name))
  )
}

function changeFor(layers: readonly Layer[], plan: Plan): (stack: readonly Layer[]) => readonly Layer[] {
  const last = layers.at(-1)
  const changed = last && withPlan(last, plan)
  return (stack) => stack.map((layer) => (layer.name === changed?.name ? changed : layer))
}

const judgementOf = ({ score, verdict }: Outcome): WhatIf['messages'][number]['after'] => ({
  score,
  verdict,
})

/** Replays stored mail as things stand and with the draft, so that every difference is the draft's. It changes nothing. */
export async function whatIf(
  needs: ReplayNeeds & { catalogue: Catalogue },
  { scope, draft, mailOf, limit, seconds = Number.POSITIVE_INFINITY }: Trial,
): Promise<Omit<WhatIf, 'isNarrowed'>> {
  const { recipient } = needs.database.prisma
  const layers = await needs.layers.layersOf(scope)
  const change = changeFor(layers, planDraft(needs.catalogue, layers, draft))
  const where = { ...mailOf, ...IN_JAIL }
  const entries = await recipient.findMany({
    where,
    include: { message: true },
    orderBy: { id: 'desc' },
    take: limit,
  })
  const deadline = Date.now() + seconds * 1000
  const messages: WhatIf['messages'] = []

  async function work(): Promise<void> {
    for (let entry = entries.shift(); entry && Date.now() < deadline; entry = entries.shift()) {
      const [before, after] = await replayEach(needs, entry, [undefined, change]).catch((error) => {
        // It was deleted meanwhile.
        if (error instanceof NotFound) return []
        throw error
      })
      if (!before || !after) continue
      messages.push({
        id: entry.id,
        from: entry.message.from || entry.message.sender,
        to: entry.address,
        subject: entry.message.subject,
        receivedAt: entry.receivedAt.toISOString(),
        knownAs: entry.markedAs === 'spam' ? 'spam' : entry.markedAs || entry.releasedAt ? 'good' : null,
        before: judgementOf(before),
        after: judgementOf(after),
      })
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work))

  const { spam, storeGood } = resolveSection(scoreSection, layers)
  return {
    received: await recipient.count({ where: { ...mailOf, action: { notIn: UNANALYSED } } }),
    stored: await recipient.count({ where }),
    replayed: messages.length,
    storesGood: storeGood,
    threshold: { before: spam, after: resolveSection(scoreSection, change(layers)).spam },
    messages: messages.sort((a, b) => (a.id < b.id ? 1 : -1)),
  }
}
