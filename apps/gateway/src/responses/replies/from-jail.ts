import { REPLY_ACTIONS, REPLY_TITLES, type ReplyAction } from '@postern/shared'
import { InputError } from '../../errors.ts'
import type { Entry } from '../../jail/entries.ts'
import { isOn, type Layer } from '../../settings/layers.ts'
import type { FollowUpNeeds } from '../follow-ups.ts'
import { REFUSAL } from './records.ts'
import { replyTo } from './replying.ts'
import { bouncerSection, stampsSection, turingSection } from './sections.ts'

const KINDS = { turing: 'turing', stamp: 'stamps', bounce: 'bouncer' } as const
const SECTIONS = { turing: turingSection, stamp: stampsSection, bounce: bouncerSection }

export const offeredReplies = (layers: readonly Layer[]): ReplyAction[] =>
  REPLY_ACTIONS.filter((action) => isOn(`${KINDS[action]}.enabled`, layers))

/** A person's choice stands in for the score. The gate is the same. */
export async function replyFromJail(
  needs: FollowUpNeeds,
  entry: Entry,
  action: ReplyAction,
): Promise<string> {
  const { tenantId, accountId } = entry
  const kind = KINDS[action]
  if (!accountId) throw new InputError('This message belongs to no account, so nobody can answer it')
  const layers = await needs.layers.layersOf({ tenantId, accountId })
  if (!offeredReplies(layers).includes(action))
    throw new InputError(
      `${SECTIONS[action].title} is off for ${entry.account?.address}. Switch it on in the settings.`,
    )
  if (entry.jailKind !== 'spam' || entry.releasedAt) throw new InputError('It has been delivered already')
  if (action !== 'bounce' && (entry.binnedAt || entry.markedAs === 'spam'))
    throw new InputError('It is deleted or marked as spam, so its sender could not release it')
  const contradicts = entry.replies.some(
    (earlier) =>
      earlier.kind === REFUSAL || (earlier.isSent && earlier.kind !== kind && earlier.kind !== 'blocknotice'),
  )
  if (contradicts) throw new InputError('Its sender has had another answer to it already')
  const { isSent, note, to } = await needs.database.transaction((tx) =>
    replyTo(kind, { needs, tx, layers, entry: { ...entry, accountId }, isChosen: true }),
  )
  if (!isSent) throw new InputError(`Nothing was sent. ${note}`)
  return `${REPLY_TITLES[kind]} sent to ${to}.`
}
