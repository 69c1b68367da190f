import { traps } from '@postern/analyzers'
import type { Logger } from 'pino'
import type { Database } from '../database/database.ts'
import { tellOperators } from '../responses/notices.ts'
import type { Lesson } from '../scanning/job.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import type { SenderState } from './state.ts'

export interface LessonNeeds {
  database: Database
  layers: LayerStore
  state: SenderState
  log: Logger
}

const DAY_SECONDS = 86_400

async function reportSuspension({ database, state, log }: LessonNeeds, zone: string): Promise<void> {
  const { count } = await state.count({ kind: 'suspended', key: zone }, DAY_SECONDS)
  if (count > 1) return
  log.error({ zone }, 'a DNS list fails its probe, and is suspended')
  await database.transaction((tx) => tellOperators(tx, 'suspendedZone', { zone }))
}

async function learn(needs: LessonNeeds, { tenantId, reputation, memories }: Lesson): Promise<void> {
  if (reputation) await needs.state.addToReputation(tenantId, reputation.keys, reputation.isSpam)
  for (const { kind, key } of memories) {
    if (kind === 'suspended') await reportSuspension(needs, key)
    else
      await needs.state.count(
        { tenantId, kind, key },
        (await needs.layers.read(traps, { tenantId })).days * DAY_SECONDS,
        { renews: true },
      )
  }
}

/** Never throws: the message's fate is settled, and forgetting a lesson must not change it. */
export async function learnFrom(needs: LessonNeeds, lessons: readonly Lesson[]): Promise<void> {
  try {
    for (const lesson of lessons) await learn(needs, lesson)
  } catch (error) {
    needs.log.error({ err: error }, 'could not note a sender’s history')
  }
}
