import { withoutTag } from '@postern/analyzers'
import type { Finding, ReplyKind } from '@postern/shared'
import type { Outcome } from '../../scanning/outcome.ts'
import { isOn, type Layer, resolveSection } from '../../settings/layers.ts'
import { scoreSection } from '../../settings/sections.ts'
import { autoResponderSection, bouncerSection, stampsSection, turingSection } from './sections.ts'

/** What both a fresh outcome and a stored entry can tell. */
export interface Case extends Pick<Outcome, 'score' | 'needsMaster'> {
  action: string
  class: string
  address: string
}

interface Range {
  kind: ReplyKind
  lowest: number
  highest: number
}

export const hasFinding = (findings: readonly Finding[], ...names: string[]): boolean =>
  findings.some(({ analyzer, code }) => names.includes(`${analyzer}.${code}`))

function rangesOf(layers: readonly Layer[], { action, needsMaster, address }: Case): Range[] {
  const ranges: Range[] = []
  for (const [kind, section] of [
    ['turing', turingSection],
    ['stamps', stampsSection],
  ] as const) {
    if (action !== 'jailed' || !isOn(`${kind}.enabled`, layers)) continue
    const { automatic, lowest, highest } = resolveSection<typeof turingSection.settings>(section, layers)
    const { spam, trash } = resolveSection(scoreSection, layers)
    if (automatic) ranges.push({ kind, lowest: lowest ?? spam + 1, highest: highest ?? trash })
  }
  // RFC 5321, 4.5.1: a postmaster always exists. And a virus may well come from a friend.
  const mayBounce = !needsMaster && !/^postmaster@/i.test(withoutTag(address))
  if (mayBounce && isOn('bouncer.enabled', layers)) {
    const { automatic, above } = resolveSection(bouncerSection, layers)
    if (automatic) ranges.push({ kind: 'bouncer', lowest: above + 1, highest: Number.MAX_SAFE_INTEGER })
  }
  return ranges
}

function isAway(layers: readonly Layer[], at: Date): boolean {
  const { firstDay, lastDay, timeZone } = resolveSection(autoResponderSection, layers)
  // Sweden writes dates as ISO 8601 does.
  const today = at.toLocaleDateString('sv', { timeZone })
  return (firstDay ?? today) <= today && today <= (lastDay ?? today)
}

/**
 * The one reply that a message earns by its score, before the gate has its say. Where ranges overlap,
 * the one that starts highest wins, then the one that ends lowest, then the gentler reply.
 */
export function chooseReply(layers: readonly Layer[], judged: Case, at: Date): ReplyKind | undefined {
  const { action, score } = judged
  if (action === 'delivered')
    return isOn('autoresponder.enabled', layers) && isAway(layers, at) ? 'autoresponder' : undefined
  if (action !== 'jailed' && action !== 'dropped') return undefined
  const [range] = rangesOf(layers, judged)
    .filter(({ lowest, highest }) => lowest <= score && score <= highest)
    .sort((a, b) => b.lowest - a.lowest || a.highest - b.highest)
  if (range) return range.kind
  const isProbable = action === 'jailed' && judged.class === 'blocked'
  return isProbable && isOn('blocknotice.enabled', layers) ? 'blocknotice' : undefined
}
