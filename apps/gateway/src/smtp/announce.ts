import type { Logger } from 'pino'
import type { StoredMessage } from '../jail/storage.ts'
import type { Activity } from '../monitoring/activity.ts'
import { countMessage, type Live } from '../nodes/live.ts'
import type { SeenSenders } from '../senders/seen.ts'
import type { Submission } from './judging.ts'

export interface AnnounceNeeds {
  live: Live
  activity: Activity
  seen: SeenSenders
  log: Logger
}

/** Tells the counters, the tracking list, the statistics and the log of an accepted message. It asks nobody, and never waits. */
export function announce(
  { live, activity, seen, log }: AnnounceNeeds,
  { visit, destinations }: Submission,
  { message, recipients }: StoredMessage,
  milliseconds: number,
): void {
  const { id, client, sender, from, size } = message
  const actions = recipients.map(({ action }) => action)
  countMessage(live, milliseconds, actions)
  const analysed = recipients.filter((_, index) => !destinations[index]?.skip)
  seen.note([sender, from], analysed)
  if (visit) {
    const answers = recipients.map(({ address, verdict, action, score }, index) => ({
      address,
      account: destinations[index]?.owner?.address,
      status: verdict,
      action,
      score,
    }))
    activity.emit('answered', { ...visit, client, sender, size, recipients: answers })
  }
  const outcomes = recipients.map(({ address, action, score }) => ({ to: address, action, score }))
  log.info({ id, session: visit?.session, client, from: sender, size, outcomes }, 'accepted')
}
