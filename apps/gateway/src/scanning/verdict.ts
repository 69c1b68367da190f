import { RULINGS, type Ruling, type SettingsOf } from '@postern/analyzers'
import type { Finding, Verdict } from '@postern/shared'
import type { scoreSection } from '../settings/sections.ts'
import type { Scored } from './findings.ts'

export type Thresholds = Pick<SettingsOf<typeof scoreSection.settings>, 'spam' | 'stop' | 'trash'>

export interface Decision {
  verdict: Verdict
  /** Always the sum of the findings' points. */
  score: number
  findings: Finding[]
  reason: string
  /** The finding that decided by its rank, if one did. */
  decider: Scored | undefined
}

const MOST_FINDINGS = 100
/** These give a score, which the thresholds then judge. The others are spam whatever the thresholds. */
const BY_SCORE: readonly (Ruling | undefined)[] = [
  undefined,
  'allow',
  'spammer',
  'subscribed',
  'acquaintance',
]

const toFinding = ({ analyzer, code, points, detail }: Scored): Finding => ({
  analyzer,
  code,
  points,
  detail,
})
const sum = (findings: readonly Finding[]): number =>
  findings.reduce((total, finding) => total + finding.points, 0)

/** Credits first, then the largest points until the stop: the analyzers' order plays no part. */
function countPoints(found: readonly Scored[], { spam, stop }: Thresholds): Finding[] {
  const limit = stop === 0 ? Number.POSITIVE_INFINITY : Math.max(stop, spam)
  const credits = found.filter((finding) => finding.points < 0).map(toFinding)
  const counted: Finding[] = []
  let total = sum(credits)
  for (const finding of found.filter((each) => each.points > 0).sort((a, b) => b.points - a.points)) {
    if (total > limit && !finding.guardsSafety) continue
    const points = total > limit ? 0 : finding.points
    counted.push({ analyzer: finding.analyzer, code: finding.code, points, detail: finding.detail })
    total += points
  }
  return [...counted, ...credits, ...found.filter((finding) => finding.points === 0).map(toFinding)]
}

/** The decider alone has points. Safety findings and notes stay, to say what else happened. */
function underRuling(found: readonly Scored[], decider: Scored): Finding[] {
  const notes = found.filter(
    (finding) => finding !== decider && (finding.guardsSafety || finding.points === 0),
  )
  return [toFinding(decider), ...notes.map((note) => ({ ...toFinding(note), points: 0 }))]
}

function shortened(findings: Finding[]): Finding[] {
  if (findings.length <= MOST_FINDINGS) return findings
  const rest = findings.slice(MOST_FINDINGS)
  return [
    ...findings.slice(0, MOST_FINDINGS),
    { analyzer: 'score', code: 'more', points: sum(rest), detail: `${rest.length} more findings.` },
  ]
}

function verdictFor(score: number, decider: Scored | undefined, { spam, trash }: Thresholds): Verdict {
  if (decider?.action?.kind === 'drop') return 'trash'
  if (!BY_SCORE.includes(decider?.ruling)) return 'spam'
  if (score <= spam) return 'good'
  return score > trash ? 'trash' : 'spam'
}

function bounded(finding: Scored, { spam }: Thresholds): Scored {
  if (finding.mostOfThreshold === undefined) return finding
  const most = Math.floor(Math.max(0, spam) * finding.mostOfThreshold)
  return { ...finding, points: Math.max(-most, Math.min(most, finding.points)) + 0 }
}

const rankOf = ({ ruling }: Scored): number => (ruling ? RULINGS.indexOf(ruling) : -1)

/** Of two rulings of one rank the milder decides, and not the analyzer that comes first. */
function harshnessOf({ ruling, action, points }: Scored): number {
  if (BY_SCORE.includes(ruling)) return points
  return ['forward', 'drop'].indexOf(action?.kind ?? '')
}

export function decide(raised: readonly Scored[], thresholds: Thresholds): Decision {
  // An automatic friend yields even to a rule that only gives points.
  const isRuledAgainst = raised.some(
    ({ outranksAcquaintances, points }) => outranksAcquaintances && points > 0,
  )
  const found = raised
    .filter(({ ruling }) => ruling !== 'acquaintance' || !isRuledAgainst)
    .map((finding) => bounded(finding, thresholds))
  const [decider] = found
    .filter((finding) => rankOf(finding) >= 0)
    .sort((a, b) => rankOf(a) - rankOf(b) || harshnessOf(a) - harshnessOf(b))
  const findings = shortened(decider ? underRuling(found, decider) : countPoints(found, thresholds))
  // Bounded to fit the database's integers.
  const score = Math.max(-2e9, Math.min(2e9, sum(findings)))
  const verdict = verdictFor(score, decider, thresholds)
  const comparison = {
    good: `within the spam threshold of ${thresholds.spam}`,
    spam: `above the spam threshold of ${thresholds.spam}`,
    trash: `above the trash threshold of ${thresholds.trash}`,
  }
  return {
    verdict,
    score,
    findings,
    decider,
    reason: decider?.detail ?? `It scored ${score} points, ${comparison[verdict]}.`,
  }
}
