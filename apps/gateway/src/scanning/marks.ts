import {
  clausesOf,
  foldDomain,
  type Message,
  removeFields,
  type SettingsOf,
  type Splice,
} from '@postern/analyzers'
import type { Finding, MessageClass } from '@postern/shared'
import type { marksSection } from '../settings/sections.ts'
import type { Decision } from './verdict.ts'

type Marks = SettingsOf<typeof marksSection.settings>

export function classOf(
  message: Message,
  { verdict, score, decider }: Decision,
  certainSpam: number,
): MessageClass {
  if (decider?.ruling === 'virus') return 'virus'
  if (verdict !== 'good') return score > certainSpam || decider ? 'spam' : 'blocked'
  const isReport = message.structure.root.type === 'multipart/report'
  if (isReport || /^(mailer-daemon|postmaster)(@|$)/.test(message.from.address)) return 'admin'
  const isBulk =
    message.header('list-id') ??
    message.header('list-unsubscribe') ??
    /^(bulk|list|junk)/i.test(message.header('precedence') ?? '')
  return isBulk ? 'bulk' : 'ok'
}

interface Marked {
  score: number
  class: MessageClass
  findings: readonly Finding[]
  /** The report when there are no findings. */
  note?: string
  isSpam?: boolean
  isEdited?: boolean
}

/** The header lines that carry a verdict. They hold codes and numbers only, never text from the message. */
export function verdictMarks({
  score,
  class: messageClass,
  findings,
  note = 'no findings',
  isSpam,
  isEdited,
}: Marked): string {
  const totals = new Map<string, number>()
  for (const { analyzer, code, points } of findings)
    totals.set(`${analyzer}.${code}`, (totals.get(`${analyzer}.${code}`) ?? 0) + points)
  const report = [...totals].map(([name, points]) => `${name}=${points}`).join(',\r\n ')
  const lines = [
    `X-Postern-Score: ${score}`,
    `X-Postern-Class: ${messageClass}`,
    `X-Postern-Report: ${report || note}`,
  ]
  if (isSpam || isEdited) lines.push(`X-Text-Classification: ${isSpam ? 'spam' : 'modified'}`)
  return lines.map((line) => `${line}\r\n`).join('')
}

/** RFC 8601, 5: results under our own name that we did not write must go. */
function claimsToBeOurs(results: string, hostname: string): boolean {
  // As the RFC reads it, and as a careless reader might.
  const claimed = `${clausesOf(results)[0]} ${results.split(';', 1)[0]}`
  const own = foldDomain(hostname)
  return claimed.split(/[\s"()]+/).some((word) => word !== '' && foldDomain(word) === own)
}

/** The user's own header, for the rules that their mail program has already. */
export function extraMark({ headerName, headerSpam, headerGood }: Marks, isSpam: boolean): string {
  const text = isSpam ? headerSpam : headerGood
  return headerName && text ? `${headerName}: ${text}\r\n` : ''
}

export function removeImitations(message: Message, hostname: string, extraHeader = ''): Splice[] {
  const imitations = removeFields(
    message,
    (name, value) =>
      name.startsWith('x-postern-') ||
      name === 'x-text-classification' ||
      name === extraHeader.toLowerCase() ||
      (name === 'authentication-results' && claimsToBeOurs(value, hostname)),
  )
  // A first line that starts with a space would continue the last header that Postern prepends.
  const startsFolded = message.raw[0] === 0x20 || message.raw[0] === 0x09
  return startsFolded ? [{ start: 0, end: 0, text: 'X-Postern-Stray-Line:\r\n' }, ...imitations] : imitations
}
