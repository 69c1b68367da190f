import { foldText, plainText } from './fold.ts'
import { type TextView, viewOf } from './words.ts'

/** Text made ready for word lists, both as it was written and with its disguises undone. */
export interface Searchable {
  plain: TextView
  folded: TextView
  /** What each compiled list found, for the recipients who share its layer. */
  answers: Map<unknown, readonly string[]>
}

export function searchable(text: string): Searchable {
  return { plain: viewOf(plainText(text)), folded: viewOf(foldText(text)), answers: new Map() }
}
