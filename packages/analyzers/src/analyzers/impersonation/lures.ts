import type { ListKind } from '../../lists/list.ts'
import { phraseList } from '../../lists/phrase-list.ts'
import { numbersIn } from '../../lists/plain-lists.ts'
import type { Message } from '../../message/message.ts'
import { authoredLinks, authorOf } from '../../message/traits.ts'
import { singleSpaced } from '../../text/fold.ts'
import { type Searchable, searchable } from '../../text/searchable.ts'

const THEMES = [
  'account',
  'threat',
  'action',
  'urgency',
  'greeting',
  'parcel',
  'undelivered',
  'invoice',
  'open',
  'charge',
  'dispute',
  'prize',
  'claim',
  'introduction',
  'pitch',
  'ailment',
  'miracle',
] as const

/** A lure makes its case at once. Further down, a newsletter has all these words by chance. */
const OPENING = 1200

export const lureList: ListKind<Searchable> = {
  example: `your mailbox=account; the themes are ${THEMES.join(', ')}`,
  parse(line) {
    const at = line.lastIndexOf('=')
    const value = line
      .slice(at + 1)
      .trim()
      .toLowerCase()
    if (at === -1 || !THEMES.some((theme) => theme === value))
      throw new Error(`a lure phrase ends in = and one of ${THEMES.join(', ')}`)
    return { key: phraseList.parse(line.slice(0, at).trim()).key, value }
  },
  keyOf: (text) => phraseList.parse(text.replace(/=[^=]*$/, '').trim()).key,
  compile: phraseList.compile,
}

const prose = (text: string): string =>
  singleSpaced(text.replace(/https?:\/\/\S+|\p{Default_Ignorable_Code_Point}/gu, ''))

export function openingOf(message: Message): Searchable {
  // The start is usually enough. Its last few characters may be of a link that was cut short.
  const start = prose(message.text.slice(0, 1.5 * OPENING))
  const isEnough = start.length > OPENING + 20 || message.text.length <= 1.5 * OPENING
  const text = isEnough ? start : prose(message.text.slice(0, 20_000))
  return searchable(
    `${message.once(authorOf).name} ¦ ${message.subject.slice(0, 300)} ¦ ${text.slice(0, OPENING)}`,
  )
}

export const LURES = {
  'credential-lure': 'It warns of trouble with an account, and asks you to act.',
  'delivery-lure': 'It says that a parcel cannot be delivered until you act.',
  'call-back-lure': 'It reports a charge, and gives a number to call if you dispute it.',
  'invoice-lure': 'It asks you to open an invoice or a shared document.',
  'prize-lure': 'It offers a reward for you to claim.',
  'cure-lure': 'It promises a wonder cure.',
  'cold-pitch': 'It is a stranger’s business pitch.',
} as const

function givesNumberToCall(message: Message): boolean {
  const text = message.text.slice(0, 4000)
  const hasNumber = numbersIn(text).some((number) => number.length >= 10 && number.length <= 13)
  return hasNumber && /\b(call|helpline|toll.free|support|contact|reach)\b/i.test(text)
}

/** The first lure whose themes are all there. */
export function lureIn(message: Message, themes: ReadonlySet<string>): keyof typeof LURES | undefined {
  const has = (...wanted: (typeof THEMES)[number][]): boolean => wanted.every((theme) => themes.has(theme))
  const leadsOn = message.links.length > 0 || message.structure.parts.some((part) => part.names.length > 0)
  const pitch = has('introduction', 'pitch') ? 'cold-pitch' : undefined
  // A real receipt links to the shop. This one wants a call, where no filter listens.
  const wantsCall = has('charge', 'dispute') || (has('charge') && message.once(authoredLinks).length === 0)
  if (wantsCall && givesNumberToCall(message)) return 'call-back-lure'
  if (!leadsOn) return pitch
  if (
    has('account', 'threat', 'action') ||
    has('account', 'urgency', 'action') ||
    has('account', 'threat', 'urgency')
  )
    return 'credential-lure'
  if (has('parcel', 'undelivered')) return 'delivery-lure'
  if (has('invoice', 'open')) return 'invoice-lure'
  if (has('prize', 'claim')) return 'prize-lure'
  return has('ailment', 'miracle') ? 'cure-lure' : pitch
}
