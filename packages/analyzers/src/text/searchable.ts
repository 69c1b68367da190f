import { foldText, plainText } from './fold.ts'

const UNSPACED_SCRIPTS = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}`
// Scripts written without spaces count each character as a word.
const WORD = new RegExp(`[${UNSPACED_SCRIPTS}]|[[\\p{L}\\p{N}]--[${UNSPACED_SCRIPTS}]]{1,200}`, 'gv')
const WORD_CHARACTER = new RegExp(`[[\\p{L}\\p{N}]--[${UNSPACED_SCRIPTS}]]`, 'v')
const ASCII_WORD = /[a-z0-9]{1,200}/g

/** The words of lower-case text. */
export function wordsIn(text: string): string[] {
  return text.match(/[\u00aa-\u1fff\u2c00-\uffff]/.test(text) ? WORD : ASCII_WORD) ?? []
}

export function isWordCharacter(character: string | undefined): boolean {
  return character !== undefined && WORD_CHARACTER.test(character)
}

export interface TextView {
  text: string
  words: ReadonlySet<string>
}

/** Text made ready for word lists, both as it was written and with its disguises undone. */
export interface Searchable {
  plain: TextView
  folded: TextView
}

function viewOf(text: string): TextView {
  return { text, words: new Set(wordsIn(text)) }
}

export function searchable(text: string): Searchable {
  return { plain: viewOf(plainText(text)), folded: viewOf(foldText(text)) }
}
