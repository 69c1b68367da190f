import { finishFolding, singleSpaced, undisguise } from './fold.ts'
import { type TextView, viewOf } from './words.ts'

function changedLines(before: string, after: string): string {
  if (before === after) return ''
  const lines = before.split('\n')
  return after
    .split('\n')
    .filter((line, index) => line !== lines[index])
    .join('\n')
}

/** Text made ready for word lists, both as it was written and with its disguises undone. */
export class Searchable {
  /** The words of both forms, which say what is worth looking for in either. */
  readonly view: TextView
  /** What each compiled list found, for the recipients who share its layer. */
  readonly answers = new Map<unknown, readonly string[]>()
  readonly #lower: string
  readonly #undisguised: string
  #plain: string | undefined
  #folded: string | undefined

  constructor(text: string) {
    this.#lower = text.toLowerCase()
    this.#undisguised = undisguise(text)
    this.view = viewOf(`${this.#lower}\n${changedLines(this.#lower, this.#undisguised)}`)
  }

  get plain(): string {
    this.#plain ??= singleSpaced(this.#lower)
    return this.#plain
  }

  get folded(): string {
    this.#folded ??= finishFolding(this.#undisguised)
    return this.#folded
  }
}

export function searchable(text: string): Searchable {
  return new Searchable(text)
}
