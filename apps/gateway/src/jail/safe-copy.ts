import type { Splice } from '@postern/analyzers'
import type { Services } from '../services.ts'
import type { Layer } from '../settings/layers.ts'
import { type ReplayedEntry, type ReplayNeeds, replay } from './replay.ts'

/** With this layer on top no score is spam, so only what the safety checks must hold is held. */
const WITHOUT_THRESHOLDS: Layer = {
  name: 'user',
  version: 'without thresholds',
  values: { 'score.spam': 999_999, 'score.trash': 999_999 },
  lists: new Map(),
}

/** The edits that a held message would have had as good mail. Undefined if no edit makes it safe. */
export async function safePatchOf(
  needs: ReplayNeeds & Pick<Services, 'catalogue'>,
  entry: ReplayedEntry,
): Promise<{ patch: Splice[]; isEdited: boolean } | undefined> {
  const { copy, isEdited } = await replay(needs, entry, {
    only: needs.catalogue.analyzers.filter(({ guardsSafety }) => guardsSafety).map(({ id }) => id),
    change: (layers) => [...layers, WITHOUT_THRESHOLDS],
  })
  return copy && { patch: copy.patch, isEdited }
}
