import {
  type Edit,
  foldAddress,
  inOrder,
  type Message,
  patchFor,
  type Recipient,
  type Ruling,
  type Splice,
  withoutTag,
} from '@postern/analyzers'
import type { Action, Finding, JailKind, MessageClass, Verdict } from '@postern/shared'
import { type Layer, resolveSection } from '../settings/layers.ts'
import { marksSection, recipientsSection, scoreSection } from '../settings/sections.ts'
import type { Scored } from './findings.ts'
import { classOf, extraMark, removeImitations, verdictMarks } from './marks.ts'
import { type Decision, decide } from './verdict.ts'

/** What becomes of one recipient's copy. */
export interface Outcome {
  verdict: Verdict
  score: number
  threshold: number
  class: MessageClass
  action: Action
  reason: string
  findings: Finding[]
  jailKind: JailKind | null
  isEdited: boolean
  isDangerous: boolean
  needsMaster: boolean
  /** Set when a copy goes out. `to` replaces the recipient's own address. */
  copy: { marks: string; patch: Splice[]; to?: string } | undefined
}

interface Circumstances {
  layers: readonly Layer[]
  recipient: Recipient | undefined
  hostname: string
}

const MASTER_ONLY: readonly (Ruling | undefined)[] = ['virus', 'permanent', 'defeated']

function actionFor({ verdict, decider }: Decision, tagMode: boolean, alwaysDelivers: boolean): Action {
  const mustHold = MASTER_ONLY.includes(decider?.ruling) || decider?.ruling === 'hold'
  if (verdict === 'good') return 'delivered'
  if (alwaysDelivers && !mustHold) return 'tagged'
  if (verdict === 'trash') return 'dropped'
  if (decider?.action?.kind === 'forward') return 'forwarded'
  return tagMode && !mustHold ? 'tagged' : 'jailed'
}

function isAlwaysDelivered({ layers, recipient }: Circumstances): boolean {
  const address = withoutTag(recipient?.address ?? '')
  const { alwaysDeliver } = resolveSection(recipientsSection, layers)
  return alwaysDeliver.some((entry) =>
    entry.endsWith('@') ? address.startsWith(entry) : foldAddress(entry) === address,
  )
}

function jailKindFor(action: Action, isEdited: boolean, storeGood: boolean): JailKind | null {
  // Forwarded mail stays too: the reviewer needs somewhere to release it from.
  if (action === 'jailed' || action === 'forwarded') return 'spam'
  if (isEdited) return 'modified'
  return action === 'delivered' && storeGood ? 'good' : null
}

/** Recipients who share findings share their edits, and an edited body is costly to encode. */
const sharedPatch = (message: Message, _count: number, ...edits: Edit[]): Splice[] => patchFor(message, edits)

export function outcomeFor(
  message: Message,
  found: readonly Scored[],
  circumstances: Circumstances,
): Outcome {
  const score = resolveSection(scoreSection, circumstances.layers)
  const own = resolveSection(marksSection, circumstances.layers)
  const decision = decide(found, score)
  const { verdict, decider, findings, reason } = decision
  const action = actionFor(decision, score.tagMode, isAlwaysDelivered(circumstances))
  const goesOut = action === 'delivered' || action === 'tagged' || action === 'forwarded'
  const isSpam = verdict !== 'good'
  const edits = goesOut ? found.flatMap((finding) => finding.edits ?? []) : []
  if (goesOut && isSpam && own.subjectPrefix) edits.push({ kind: 'prefix-subject', text: own.subjectPrefix })
  const isEdited = edits.length > 0
  const messageClass = classOf(message, decision, own.certainSpam)
  const copy = goesOut && {
    marks:
      verdictMarks({ score: decision.score, class: messageClass, findings, isSpam, isEdited }) +
      extraMark(own, isSpam),
    patch: inOrder([
      ...message.once(removeImitations, circumstances.hostname, own.headerName),
      ...message.once(sharedPatch, edits.length, ...edits),
    ]),
    ...(action === 'forwarded' && decider?.action?.kind === 'forward' && { to: decider.action.to }),
  }
  return {
    verdict,
    score: decision.score,
    threshold: score.spam,
    class: messageClass,
    action,
    reason,
    findings,
    jailKind: jailKindFor(action, isEdited, score.storeGood),
    isEdited,
    isDangerous: found.some((finding) => finding.isDangerous),
    needsMaster: MASTER_ONLY.includes(decider?.ruling),
    copy: copy || undefined,
  }
}

const UNANALYSED = {
  passed: 'Mail to this address is not analysed.',
  relayed: 'Outgoing mail is not analysed.',
  learned: 'It was taken as a correction.',
  absorbed: 'It answers a reply that Postern sent, and goes no further.',
}
export type Skip = keyof typeof UNANALYSED

export function unanalysedOutcome(message: Message, action: Skip, hostname: string): Outcome {
  const marks =
    action === 'passed' ? verdictMarks({ score: 0, class: 'ok', findings: [], note: 'not analysed' }) : ''
  return {
    verdict: 'good',
    score: 0,
    threshold: 0,
    class: 'ok',
    action,
    reason: UNANALYSED[action],
    findings: [],
    jailKind: null,
    isEdited: false,
    isDangerous: false,
    needsMaster: false,
    copy:
      action === 'learned' || action === 'absorbed'
        ? undefined
        : { marks, patch: removeImitations(message, hostname) },
  }
}
