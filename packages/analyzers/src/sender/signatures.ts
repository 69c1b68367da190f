import type { DKIMVerifyResult } from 'mailauth'
import { applyPatch } from '../edits/edit.ts'
import type { HeaderField } from '../message/header-block.ts'
import type { Message } from '../message/message.ts'
import { foldDomain, sameOrganisation } from '../names/addresses.ts'

export interface Signature {
  domain: string
  selector: string
  result: string
}

/** Each signature with a length (l=) costs a pass over the body. */
const SIGNATURE_LIMITS = { verified: 100, withLength: 3, reported: 20 } as const
const TIMES = /(?:^|;)\s*[tx]\s*=([^;]*)/gi
const HAS_LENGTH = /(?:^|;)\s*l\s*=/i

const signerOf = ({ raw }: HeaderField): string =>
  foldDomain(/(?:^|;)\s*d\s*=\s*([^\s;]*)/i.exec(raw)?.[1] ?? '')

/** mailauth throws on a number of seconds that no date can hold, and so loses the other signatures too. */
function hasImpossibleTime(signature: string): boolean {
  return [...signature.matchAll(TIMES)].some(([, seconds]) => Math.abs(Number(seconds)) > 8.64e12)
}

/** The message without the signatures that are not verified. The author's come first, and then the oldest. */
export function bytesToVerify(message: Message, fromDomain: string): Buffer {
  const all = message.fields.filter((field) => field.name === 'dkim-signature')
  const usable = all.filter(({ raw }) => !hasImpossibleTime(raw))
  if (usable.length === all.length && all.length <= SIGNATURE_LIMITS.withLength) return message.raw
  const authors = usable.filter((field) => sameOrganisation(signerOf(field), fromDomain))
  const ranked = [...new Set([...authors.toReversed(), ...usable.toReversed()])]
  let lengths = 0
  const affordable = ranked.filter(
    ({ raw }) => !HAS_LENGTH.test(raw) || ++lengths <= SIGNATURE_LIMITS.withLength,
  )
  const kept = new Set(affordable.slice(0, SIGNATURE_LIMITS.verified))
  const cuts = all.filter((field) => !kept.has(field)).map(({ start, end }) => ({ start, end, text: '' }))
  return applyPatch(message.raw, cuts)
}

/** mailauth gives `signingHeaders` without declaring it. */
type Verified = DKIMVerifyResult['results'][number] & { signingHeaders?: { keys: string } }

/** RFC 8601, 2.7.1. mailauth calls a changed body and a missing key neutral. */
function resultOf({ status: { result, comment = '', underSized }, signingHeaders }: Verified): string {
  // RFC 6376, 6.1.1: anyone could put another author on such a message.
  if (result === 'pass' && !/(?:^|: )from\s*(?::|$)/i.test(signingHeaders?.keys ?? '')) return 'permerror'
  // Anyone can append to a message whose signature covers only its start (l=).
  if (result === 'pass') return underSized ? 'policy' : 'pass'
  if (result === 'temperr' || result === 'temperror') return 'temperror'
  if (result === 'fail' || result === 'policy' || result === 'permerror') return result
  if (comment.startsWith('body hash')) return 'fail'
  return /\bkey\b/.test(comment) ? 'permerror' : 'neutral'
}

/** Of too many, those that prove something are kept, or might have with an answer from DNS. */
export function signaturesOf(verified: DKIMVerifyResult | undefined, fromDomain: string): Signature[] {
  const signed = verified?.results.filter((entry) => entry.signingDomain) ?? []
  const signatures = signed.map((entry) => ({
    domain: foldDomain(entry.signingDomain),
    selector: entry.selector ?? '',
    result: resultOf(entry),
  }))
  if (signatures.length <= SIGNATURE_LIMITS.reported) return signatures
  const worthOf = ({ domain, result }: Signature): number =>
    (['temperror', 'pass'].indexOf(result) + 1) * (sameOrganisation(domain, fromDomain) ? 3 : 1)
  return signatures.sort((a, b) => worthOf(b) - worthOf(a)).slice(0, SIGNATURE_LIMITS.reported)
}
