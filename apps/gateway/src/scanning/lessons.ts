import { fileUnder, reputationKeys, type Scan } from '@postern/analyzers'
import { resolveSection } from '../settings/layers.ts'
import { scoreSection } from '../settings/sections.ts'
import { inboundExample, outgoingLesson } from './automatic-learning.ts'
import type { Scored } from './findings.ts'
import type { Lesson } from './job.ts'
import type { Profile } from './profile.ts'
import { decide } from './verdict.ts'

export interface Judged {
  profile: Profile
  accountId: string | undefined
  found: readonly Scored[]
}

function isUnchanged({ layers }: Profile): boolean {
  const own = layers.at(-1)
  return own?.name !== 'user' || (own.lists.size === 0 && Object.keys(own.values).length === 0)
}

/** A recipient whose findings are the tenant's own, which spares a run. */
async function withNothingOwn({ ports }: Scan, judged: readonly Judged[]): Promise<Judged | undefined> {
  const plain = judged.find(({ profile }) => isUnchanged(profile))
  // Without a finding of theirs, the models played no part. With one, the learners have asked this already.
  if (!plain?.found.some(({ analyzer }) => analyzer === 'bayes' || analyzer === 'learner')) return plain
  const models = await ports.models?.(plain.profile.organisation?.id, plain.accountId)
  return models?.personal ? undefined : plain
}

/**
 * What one tenant learns from a message. Reputation follows the verdict of the tenant's own layer:
 * through it, one user's lists or model would otherwise decide another's mail.
 */
async function lessonOf(
  scan: Scan,
  tenantId: string,
  judged: Judged[],
  analyze: (profile: Profile) => Promise<Scored[]>,
): Promise<Lesson> {
  const all = judged.flatMap(({ found }) => found)
  const memories = [
    ...new Map(
      all.flatMap((finding) => finding.remember ?? []).map((memory) => [memory.key, memory]),
    ).values(),
  ]
  const [first] = judged
  if (!first || all.some((finding) => finding.ruling === 'gtube'))
    return { tenantId, memories: [], reputation: undefined }
  const plain = await withNothingOwn(scan, judged)
  const profile = plain?.profile ?? first.profile.above ?? first.profile
  const found = plain?.found ?? (await analyze(profile))
  // A reputation must not feed itself, nor a trap's listing outlive its expiry this way.
  const { verdict } = decide(
    found.filter(({ analyzer }) => !['reputation', 'traps', 'autofriends'].includes(analyzer)),
    resolveSection(scoreSection, profile.layers),
  )
  const keys = profile.setups.get('reputation')?.settings.enabled
    ? await reputationKeys(scan).catch(() => [])
    : []
  const isTrapped = memories.some(({ key }) => key.startsWith('client '))
  return {
    tenantId,
    memories,
    example: await inboundExample(scan, profile, found, all),
    reputation: keys.length > 0 ? { keys, isSpam: isTrapped || verdict !== 'good' } : undefined,
  }
}

export async function lessonsOfSender(scan: Scan, profile: Profile | undefined): Promise<Lesson[]> {
  const outgoing = profile && (await outgoingLesson(scan, profile))
  if (!outgoing || !profile.organisation) return []
  return [
    {
      tenantId: profile.organisation.id,
      reputation: undefined,
      memories: [],
      example: outgoing.example,
      sent: { messageId: outgoing.messageId },
    },
  ]
}

export function lessonsFrom(
  scan: Scan,
  judged: readonly Judged[],
  analyze: (profile: Profile) => Promise<Scored[]>,
): Promise<Lesson[]> {
  const byTenant = new Map<string, Judged[]>()
  for (const each of judged)
    if (each.profile.organisation) fileUnder(byTenant, each.profile.organisation.id, each)
  return Promise.all([...byTenant].map(([tenantId, own]) => lessonOf(scan, tenantId, own, analyze)))
}
