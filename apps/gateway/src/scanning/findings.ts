import { ABSTAINED, type Analyzer, type Raised } from '@postern/analyzers'
import type { Finding } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { AnalyzerSetup } from './profile.ts'

/** A finding with its points worked out, and all that it asks for. */
export interface Scored extends Finding, Wishes {
  guardsSafety: boolean
  outranksAcquaintances?: boolean | undefined
}

type Wishes = {
  [Key in 'mostOfThreshold' | 'remember' | 'ruling' | 'action' | 'edits' | 'isDangerous']?:
    | Raised[Key]
    | undefined
}

const MOST_POINTS = 999_999
const HELD_POINTS = 1000
const LONGEST_DETAIL = 400

const fromOperator = { analyzer: 'smtp', guardsSafety: false }
/** They rank as a friend and as GTUBE do, so the safety checks still come first. */
export const OPERATORS_WORD: Record<'allow' | 'jail', Scored> = {
  allow: {
    ...fromOperator,
    code: 'allowed',
    ruling: 'allow',
    points: -20_000,
    detail: 'An operator let this message through as it came in.',
  },
  jail: {
    ...fromOperator,
    code: 'held',
    ruling: 'hold',
    points: HELD_POINTS,
    detail: 'An operator held this message as it came in.',
  },
}

export function scoreFindings({ analyzer, settings }: AnalyzerSetup, raised: readonly Raised[]): Scored[] {
  if (raised.length === 0) return []
  let room = typeof settings.cap === 'number' ? settings.cap : Number.POSITIVE_INFINITY
  const scored = raised.map((finding): Scored => {
    const { code, detail, points: own, times = 1, ruling } = finding
    const declared = code === ABSTAINED ? 0 : analyzer.findings[code]?.points
    if (declared === undefined) throw new Error(`it raised the undeclared code "${code}"`)
    const wanted = Math.round(own ?? (settings.points[code] ?? declared) * times)
    if (Number.isNaN(wanted)) throw new Error(`its points for "${code}" are not a number`)
    // Adding zero turns -0 into 0.
    const points = Math.max(-MOST_POINTS, Math.min(wanted, MOST_POINTS, ruling ? MOST_POINTS : room)) + 0
    if (points > 0 && !ruling) room -= points
    return {
      analyzer: analyzer.id,
      code,
      points,
      detail: cleanLine(detail, LONGEST_DETAIL),
      guardsSafety: Boolean(analyzer.guardsSafety),
      outranksAcquaintances: analyzer.outranksAcquaintances,
      ruling,
      mostOfThreshold: finding.mostOfThreshold,
      remember: finding.remember,
      action: finding.action,
      edits: finding.edits,
      isDangerous: finding.isDangerous,
    }
  })
  return scored.filter(
    ({ code, points, edits }) => points !== 0 || edits?.length || !analyzer.findings[code]?.isQuiet,
  )
}

/** A broken check gives no points; one that guards safety holds the message instead. */
export function failureOf(analyzer: Analyzer, why: string): Scored {
  const guardsSafety = Boolean(analyzer.guardsSafety)
  const consequence = guardsSafety ? 'so the message cannot be called safe' : 'and gave no points'
  const detail = `The ${analyzer.title} check failed (${cleanLine(why, 200)}), ${consequence}.`
  return {
    analyzer: analyzer.id,
    code: 'failed',
    points: 0,
    detail,
    guardsSafety,
    ...(guardsSafety && { ruling: 'defeated', isDangerous: true, points: HELD_POINTS }),
  }
}
