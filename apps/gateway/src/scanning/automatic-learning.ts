import {
  authenticate,
  bayes,
  GTUBE,
  isAutomatic,
  isReady,
  isSenderProven,
  type Label,
  marginOf,
  messageIdsIn,
  type Sample,
  type Scan,
  sampleOf,
  vectorOf,
} from '@postern/analyzers'
import { learningSection } from '../learning/section.ts'
import { resolveSection } from '../settings/layers.ts'
import { scoreSection } from '../settings/sections.ts'
import type { Scored } from './findings.ts'
import type { Profile } from './profile.ts'

export interface Example {
  sample: Sample
  label: Label
  isTrapped: boolean
  /** False when the strategy finds nothing to learn; its fingerprint is still of use. */
  teaches: boolean
}

/** These echo earlier lessons, so they are no evidence for a new one. */
const ECHOES = ['bayes', 'learner', 'reputation', 'campaigns', 'traps']
const FEWEST_AGREEING = 3
/** With this many points the learner is both right and sure. */
const SURE_POINTS = 450
const SURE_MARGIN = 0.8

const has = (found: readonly Scored[], analyzer: string, code: string): boolean =>
  found.some((each) => each.analyzer === analyzer && each.code === code)

/** `shared` is what the tenant's own layer found; `all` adds each user's, for their friends and replies. */
async function supportedLabel(
  scan: Scan,
  profile: Profile,
  shared: readonly Scored[],
  all: readonly Scored[],
): Promise<Label | undefined> {
  if (all.some((finding) => finding.code === 'trapped' && finding.remember?.length)) return 'spam'
  const evidence = shared.filter(({ analyzer, ruling }) => !ECHOES.includes(analyzer) && !ruling)
  const points = evidence.reduce((sum, finding) => sum + finding.points, 0)
  const { spam } = resolveSection(scoreSection, profile.layers)
  if (
    all.some((finding) => finding.isDangerous || finding.ruling === 'spammer' || finding.code === 'trapped')
  )
    return undefined
  const isProven = await isAuthorProven(scan)
  const isFriend =
    has(all, 'friends', 'friend') ||
    has(all, 'autofriends', 'friend') ||
    has(all, 'mailinglists', 'subscribed')
  if (isFriend) return isProven ? 'good' : undefined
  if (has(all, 'autofriends', 'reply')) return points <= spam ? 'good' : undefined
  // Without these, a model that knew only colleagues and friends would take every newsletter for spam.
  if (isProven && points <= 0 && has(shared, 'reputation', 'good')) return 'good'
  const agreeing = new Set(
    evidence.filter((finding) => finding.points > 0).map((finding) => finding.analyzer),
  )
  return points > 2 * spam && agreeing.size >= FEWEST_AGREEING ? 'spam' : undefined
}

async function isAuthorProven(scan: Scan): Promise<boolean> {
  return isSenderProven(await authenticate(scan).catch(() => undefined), scan.message.from.address)
}

/** An inbound message as a lesson, if something other than the learners says what it is. */
export async function inboundExample(
  scan: Scan,
  profile: Profile,
  shared: readonly Scored[],
  all: readonly Scored[],
): Promise<Example | undefined> {
  const label = await supportedLabel(scan, profile, shared, all)
  if (!label) return undefined
  const { automatic, strategy } = resolveSection(learningSection, profile.layers)
  const isKnown = shared.some(
    ({ analyzer, code, points }) =>
      analyzer === 'learner' && code === label && Math.abs(points) >= SURE_POINTS,
  )
  const teaches = automatic && (strategy === 'always' || !isKnown)
  const isTrapped = has(all, 'traps', 'trapped')
  return teaches || isTrapped
    ? { label, teaches, isTrapped, sample: sampleOf(scan.message, resolveSection(bayes, profile.layers)) }
    : undefined
}

export interface Outgoing {
  messageId: string | undefined
  example: Example | undefined
}

/** Undefined for mail that no person wrote, which befriends nobody and teaches nothing. */
export async function outgoingLesson(
  { message, envelope, ports }: Scan,
  profile: Profile,
): Promise<Outgoing | undefined> {
  if (!envelope?.sender || isAutomatic(message) || message.raw.includes(GTUBE)) return undefined
  const { automatic, strategy } = resolveSection(learningSection, profile.layers)
  const messageId = messageIdsIn(message.header('message-id'))[0]
  // What is forwarded may be spam that a colleague is asked about.
  const isForward =
    /^\s*(fwd?|wg|tr):/i.test(message.subject) ||
    message.structure.parts.some((part) => part.type === 'message/rfc822')
  if (!automatic || isForward) return { messageId, example: undefined }
  const sample = sampleOf(message, resolveSection(bayes, profile.layers), false)
  const { tenant } = (await ports.models?.(profile.organisation?.id, undefined)) ?? {}
  const isKnown =
    tenant && isReady(tenant.messages) && marginOf(tenant.weights, vectorOf(sample.features)) < -SURE_MARGIN
  return {
    messageId,
    example:
      strategy === 'errors' && isKnown
        ? undefined
        : { sample, label: 'good', isTrapped: false, teaches: true },
  }
}
