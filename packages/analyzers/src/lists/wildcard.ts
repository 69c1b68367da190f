/** Matches the whole text, where `*` stands for any run of characters. It never backtracks. */
export function matchesWildcard(pattern: string, text: string): boolean {
  const pieces = pattern.split('*')
  const first = pieces.shift() ?? ''
  const last = pieces.pop()
  if (last === undefined) return pattern === text
  if (!text.startsWith(first) || !text.endsWith(last)) return false
  let position = first.length
  for (const piece of pieces) {
    const at = text.indexOf(piece, position)
    if (at === -1) return false
    position = at + piece.length
  }
  return position <= text.length - last.length
}

/** Values filed under the start or the end of a text, found without trying each in turn. */
export class AffixIndex<T> {
  readonly #byAffix = new Map<string, T[]>()
  readonly #lengths = new Set<number>()
  readonly #side: 'start' | 'end'

  constructor(side: 'start' | 'end') {
    this.#side = side
  }

  get isEmpty(): boolean {
    return this.#lengths.size === 0
  }

  add(affix: string, value: T): void {
    this.#lengths.add(affix.length)
    fileUnder(this.#byAffix, affix, value)
  }

  /** Adds to `found` every value whose affix the text has. */
  collect(text: string, found: Set<T>): void {
    for (const length of this.#lengths) {
      if (length > text.length) continue
      const affix = this.#side === 'start' ? text.slice(0, length) : text.slice(text.length - length)
      for (const value of this.#byAffix.get(affix) ?? []) found.add(value)
    }
  }
}

export function fileUnder<K, T>(index: Map<K, T[]>, key: K, value: T): void {
  const values = index.get(key)
  if (values) values.push(value)
  else index.set(key, [value])
}

/** Compiles wildcard patterns into one function from a text to the patterns that match all of it. */
export function compileWildcards(patterns: readonly string[]): (text: string) => string[] {
  const byStart = new AffixIndex<string>('start')
  const byEnd = new AffixIndex<string>('end')
  for (const pattern of patterns) {
    const pieces = pattern.split('*')
    const start = pieces[0] ?? ''
    const end = pieces.at(-1) ?? ''
    if (start.length > end.length) byStart.add(start, pattern)
    else byEnd.add(end, pattern)
  }
  return (text) => {
    const candidates = new Set<string>()
    byStart.collect(text, candidates)
    byEnd.collect(text, candidates)
    return [...candidates].filter((pattern) => matchesWildcard(pattern, text))
  }
}
