import { codeUnitsOf } from './code-units.ts'
import { HashSet } from './hash-set.ts'

const UNSPACED_SCRIPTS = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`
// Scripts written without spaces count each character as a word.
const WORD = new RegExp(`[${UNSPACED_SCRIPTS}]|[[\\p{L}\\p{N}]--[${UNSPACED_SCRIPTS}]]{1,200}`, 'gv')
const UNSPACED = new RegExp(`[${UNSPACED_SCRIPTS}]`, 'u')
const ASCII_WORD = /[a-z0-9]{1,200}/g

/** The words of lower-case text. */
export function wordsIn(text: string): string[] {
  return text.match(/[\u00aa-\u1fff\u2c00-\uffff]/.test(text) ? WORD : ASCII_WORD) ?? []
}

const IN_WORD = 1
const A_WORD = 2
const BETWEEN_WORDS = 3
/** By code point, filled as characters are met. */
const KINDS = new Uint8Array(0x20000)

function learnKind(code: number): number {
  const character = String.fromCodePoint(code)
  const ofSpaced = /[\p{L}\p{N}]/u.test(character) ? IN_WORD : BETWEEN_WORDS
  const kind = UNSPACED.test(character) ? A_WORD : ofSpaced
  if (code < KINDS.length) KINDS[code] = kind
  return kind
}

const kindOf = (code: number): number => KINDS[code] || learnKind(code)

export function isWordCharacterAt(text: string, at: number): boolean {
  return at >= 0 && at < text.length && kindOf(text.charCodeAt(at)) === IN_WORD
}

export const EMPTY_HASH = 0x811c9dc5 | 0

/** FNV-1a, a character at a time, so that each start of a word has its hash on the way. An l hashes as an i, as it folds. */
export function extendHash(hash: number, unit: number): number {
  return Math.imul(hash ^ (unit === 0x6c ? 0x69 : unit), 0x01000193)
}

/** A text's distinct words, as offsets and hashes: making a string of each was most of a word list's cost. */
export interface TextView {
  units: Uint16Array
  starts: number[]
  ends: number[]
  hashes: number[]
  words: HashSet
}

export function viewOf(text: string): TextView {
  const units = codeUnitsOf(text)
  const words = new HashSet(Math.min(units.length >> 3, 4000))
  const view: TextView = { units, starts: [], ends: [], hashes: [], words }
  let start = 0
  let hash = EMPTY_HASH
  for (let at = 0; at < units.length; at++) {
    const unit = units[at] ?? 0
    const code = unit < 0xd800 ? unit : (text.codePointAt(at) ?? 0)
    const kind = kindOf(code)
    if (kind !== IN_WORD) {
      if (at > start) noteWord(view, start, at, hash)
      start = at
      hash = EMPTY_HASH
    }
    hash = extendHash(hash, unit)
    if (code > 0xffff) hash = extendHash(hash, units[++at] ?? 0)
    if (kind === IN_WORD) continue
    if (kind === A_WORD) noteWord(view, start, at + 1, hash)
    start = at + 1
    hash = EMPTY_HASH
  }
  if (start < units.length) noteWord(view, start, units.length, hash)
  return view
}

function noteWord(view: TextView, start: number, end: number, hash: number): void {
  if (!view.words.add(hash)) return
  view.starts.push(start)
  view.ends.push(end)
  view.hashes.push(hash)
}

/** The words that `viewOf` finds, as text. */
export function distinctWordsIn(text: string): string[] {
  const { starts, ends } = viewOf(text)
  return starts.map((start, index) => text.slice(start, ends[index]))
}
