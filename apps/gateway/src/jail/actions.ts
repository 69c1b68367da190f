import {
  type ActionResult,
  type JailAction,
  type JailActionRequest,
  LIST_ACTIONS,
  type ListAction,
  reportSchema,
} from '@postern/shared'
import { InputError } from '../errors.ts'
import { complainFromJail } from '../responses/complaints/complaints.ts'
import type { FollowUpNeeds } from '../responses/follow-ups.ts'
import { relayFromJail } from '../responses/relay/relay.ts'
import { replyFromJail } from '../responses/replies/from-jail.ts'
import { deleteEntry, type Entry, findEntry, setBinned } from './entries.ts'
import { addToList } from './list-actions.ts'
import { loadMessage, mark } from './marking.ts'
import { requireReader } from './readers.ts'
import { release } from './release.ts'
import { replay } from './replay.ts'
import type { Viewer } from './scope.ts'

export type ActionNeeds = FollowUpNeeds

type Done = Pick<ActionResult, 'note' | 'report'>
type Act = (needs: ActionNeeds, viewer: Viewer, entry: Entry) => Promise<Done>

const LEARNERS = ['bayes', 'learner']

const releasing: Act = async (needs, viewer, entry) => {
  const { alreadyReleased } = await release(needs, viewer, entry.id)
  return {
    note: alreadyReleased
      ? 'It was released before, and is not sent again.'
      : `On its way to ${entry.address}.`,
  }
}

function listing(action: ListAction): Act {
  return async (needs, viewer, entry) => {
    const scope = { tenantId: entry.tenantId, accountId: entry.accountId ?? undefined }
    // These two would tell a master what the To header says.
    if (action === 'mailing-list' || action === 'to-list') await requireReader(needs, viewer, entry)
    const recipient = { scope, address: entry.account?.address ?? entry.address }
    return { note: await addToList(needs, viewer, recipient, action, await loadMessage(needs, entry)) }
  }
}

function saying(note: string, work: (...args: Parameters<Act>) => Promise<void>): Act {
  return async (...args) => {
    await work(...args)
    return { note }
  }
}

const ACTS: Record<JailAction, Act> = {
  // `fromEntries` forgets its keys' type.
  ...(Object.fromEntries(LIST_ACTIONS.map((action) => [action, listing(action)])) as Record<ListAction, Act>),
  release: releasing,
  async 'release-friend'(...args) {
    const released = await releasing(...args)
    // The mail is on its way whatever becomes of the list.
    const listed = await listing('friend')(...args).catch((error) => {
      if (error instanceof InputError) return { note: `${error.message}.` }
      throw error
    })
    return { note: `${released.note} ${listed.note}` }
  },
  good: saying('Postern will learn that it is good.', (needs, viewer, { id }) =>
    mark(needs, viewer, id, 'good'),
  ),
  spam: saying('Postern will learn that it is spam.', (needs, viewer, { id }) =>
    mark(needs, viewer, id, 'spam'),
  ),
  bin: saying('Moved to the bin.', ({ database }, _, entry) => setBinned(database, entry, true)),
  restore: saying('Back in the jail.', ({ database }, _, entry) => setBinned(database, entry, false)),
  delete: saying('Deleted for good.', ({ database }, viewer, { id }) => deleteEntry(database, viewer, id)),
  turing: async (needs, _, entry) => ({ note: await replyFromJail(needs, entry, 'turing') }),
  stamp: async (needs, _, entry) => ({ note: await replyFromJail(needs, entry, 'stamp') }),
  bounce: async (needs, _, entry) => ({ note: await replyFromJail(needs, entry, 'bounce') }),
  relay: async (...args) => ({ note: await relayFromJail(...args) }),
  complain: async (...args) => ({ note: await complainFromJail(...args) }),
  async rescore(needs, _, entry) {
    const report = reportSchema.parse(await replay(needs, entry))
    return {
      report,
      note: `It had ${entry.score} points. Today it would get ${report.score}, and be ${report.verdict}.`,
    }
  },
  async bayes(needs, _, entry) {
    const report = reportSchema.parse(await replay(needs, entry, { only: LEARNERS }))
    const said = report.findings.find((finding) => finding.analyzer === 'bayes')?.detail
    return { report, note: said ?? 'The Bayesian filter is off, or has not yet learned enough to judge.' }
  },
}

export async function actOn(
  needs: ActionNeeds,
  viewer: Viewer,
  { action, ids, acceptDanger }: JailActionRequest,
): Promise<ActionResult[]> {
  const results: ActionResult[] = []
  for (const id of new Set(ids)) {
    try {
      const entry = await findEntry(needs.database.prisma, viewer, id)
      if (action.startsWith('release') && entry.isDangerous && !entry.releasedAt && !acceptDanger)
        throw new InputError('Its original is dangerous, and is released only when that is confirmed')
      results.push({ id, isDone: true, ...(await ACTS[action](needs, viewer, entry)) })
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      results.push({ id, isDone: false, note: error.message })
    }
  }
  return results
}
