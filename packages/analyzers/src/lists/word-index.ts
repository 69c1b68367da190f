import { HashSet } from '../text/hash-set.ts'
import { EMPTY_HASH, extendHash, type TextView } from '../text/words.ts'
import { fileUnder } from './wildcard.ts'

export type Part = 'whole' | 'start' | 'inside' | 'end'

export function hashWord(word: string): number {
  let hash = EMPTY_HASH
  for (let at = 0; at < word.length; at++) hash = extendHash(hash, word.charCodeAt(at))
  return hash
}

/** Values filed under a word, or under a part of one. A search costs by the text, and not by their number. */
export class WordIndex<T> {
  readonly #values = new Map<number, T[]>()
  /** The keys of `#values`, and for a part each step towards one, so that most words are left at once. */
  readonly #steps = new HashSet(64)
  readonly #part: Part
  #shortest = Number.MAX_SAFE_INTEGER

  constructor(part: Part) {
    this.#part = part
  }

  add(word: string, value: T): void {
    let hash = EMPTY_HASH
    for (let step = 0; step < word.length; step++) {
      hash = extendHash(hash, word.charCodeAt(this.#part === 'end' ? word.length - 1 - step : step))
      if (this.#part !== 'whole' || step === word.length - 1) this.#steps.add(hash)
    }
    this.#shortest = Math.min(this.#shortest, word.length)
    fileUnder(this.#values, hash, value)
  }

  /** Adds to `found` each group of values that a word of the text leads to. */
  collect(view: TextView, found: Set<T[]>): void {
    if (this.#values.size === 0) return
    if (this.#part !== 'whole') this.#collectParts(view, found)
    else if (this.#values.size < view.hashes.length / 4) {
      for (const hash of this.#values.keys()) if (view.words.has(hash)) this.#take(hash, found)
    } else {
      for (const hash of view.hashes) if (this.#steps.has(hash)) this.#take(hash, found)
    }
  }

  #collectParts({ units, starts, ends }: TextView, found: Set<T[]>): void {
    for (let index = 0; index < starts.length; index++) {
      const start = starts[index] ?? 0
      const end = ends[index] ?? 0
      if (end - start < this.#shortest) continue
      if (this.#part === 'end') this.#follow(units, end - 1, start - 1, -1, found)
      else if (this.#part === 'start') this.#follow(units, start, end, 1, found)
      else for (let at = start; at <= end - this.#shortest; at++) this.#follow(units, at, end, 1, found)
    }
  }

  #follow(units: Uint16Array, from: number, to: number, direction: number, found: Set<T[]>): void {
    let hash = EMPTY_HASH
    let length = 0
    for (let at = from; at !== to; at += direction) {
      hash = extendHash(hash, units[at] ?? 0)
      if (++length < this.#shortest) continue
      if (!this.#steps.has(hash)) return
      this.#take(hash, found)
    }
  }

  #take(hash: number, found: Set<T[]>): void {
    const values = this.#values.get(hash)
    if (values) found.add(values)
  }
}
