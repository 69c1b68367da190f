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

/** An inner piece is filed under this much of it, since each length is looked for at every position. */
const INNER_LENGTH = 8

/** Patterns filed under a piece of them, found without trying each in turn. */
class PieceIndex {
  readonly #byPiece = new Map<string, string[]>()
  readonly #lengths = new Set<number>()
  readonly #place: 'start' | 'inside' | 'end'

  constructor(place: 'start' | 'inside' | 'end') {
    this.#place = place
  }

  add(piece: string, pattern: string): void {
    this.#lengths.add(piece.length)
    fileUnder(this.#byPiece, piece, pattern)
  }

  /** Adds to `found` every pattern whose piece the text has in that place. */
  collect(text: string, found: Set<string>): void {
    for (const length of this.#lengths) {
      const room = text.length - length
      if (room < 0) continue
      const last = this.#place === 'start' ? 0 : room
      for (let at = this.#place === 'end' ? room : 0; at <= last; at++) {
        const patterns = this.#byPiece.get(text.slice(at, at + length))
        if (patterns) for (const pattern of patterns) found.add(pattern)
      }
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
  const byStart = new PieceIndex('start')
  const byEnd = new PieceIndex('end')
  const byInside = new PieceIndex('inside')
  for (const pattern of patterns) {
    const pieces = pattern.split('*')
    const start = pieces[0] ?? ''
    const end = pieces.at(-1) ?? ''
    const inner = pieces.slice(1, -1).reduce((best, piece) => (piece.length > best.length ? piece : best), '')
    const filed = inner.slice(0, INNER_LENGTH)
    if (filed.length > Math.max(start.length, end.length)) byInside.add(filed, pattern)
    else if (start.length > end.length) byStart.add(start, pattern)
    else byEnd.add(end, pattern)
  }
  return (text) => {
    const candidates = new Set<string>()
    byStart.collect(text, candidates)
    byEnd.collect(text, candidates)
    byInside.collect(text, candidates)
    return [...candidates].filter((pattern) => matchesWildcard(pattern, text))
  }
}
