import { finishFolding, singleSpaced, undisguise } from './fold.ts'
import { type TextView, viewOf, wordsIn } from './words.ts'

function changedLines(before: string, after: string): string {
  if (before === after) return ''
  const lines = before.split('\n')
  return after
    .split('\n')
    .filter((line, index) => line !== lines[index])
    .join('\n')
}

/** One form of a text. Plugins read both members, and the word lists only the first. */
export class TextForm {
  readonly text: string
  #words: ReadonlySet<string> | undefined

  constructor(text: string) {
    this.text = text
  }

  get words(): ReadonlySet<string> {
    this.#words ??= new Set(wordsIn(this.text))
    return this.#words
  }
}

/** Text made ready for word lists, both as it was written and with its disguises undone. */
export class Searchable {
  /** The words of both forms, which say what is worth looking for in either. */
  readonly view: TextView
  /** What each compiled list found, for the recipients who share its layer. */
  readonly answers = new Map<unknown, readonly string[]>()
  readonly #lower: string
  readonly #undisguised: string
  #plain: TextForm | undefined
  #folded: TextForm | undefined

  constructor(text: string) {
    this.#lower = text.toLowerCase()
    this.#undisguised = undisguise(text)
    this.view = viewOf(`${this.#lower}\n${changedLines(this.#lower, this.#undisguised)}`)
  }

  get plain(): TextForm {
    this.#plain ??= new TextForm(singleSpaced(this.#lower))
    return this.#plain
  }

  get folded(): TextForm {
    this.#folded ??= new TextForm(finishFolding(this.#undisguised))
    return this.#folded
  }
}

export function searchable(text: string): Searchable {
  return new Searchable(text)
}
