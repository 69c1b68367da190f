import { type SearchField, searchTerms } from '@postern/shared'

interface Stretch {
  first: number
  words: number
  /** PostgreSQL's label for a position. */
  weight: string
}

/** Each field has its own stretch of positions, so far from the next that no phrase spans two. */
export const STRETCHES: Record<SearchField, Stretch> = {
  from: { first: 1, words: 100, weight: 'A' },
  subject: { first: 301, words: 200, weight: 'B' },
  to: { first: 701, words: 300, weight: 'C' },
  text: { first: 1201, words: 5000, weight: 'D' },
}

/** What a master may search in mail that they may not read. */
export const OPEN_WEIGHTS = `'{a,b}'`

/** PostgreSQL keeps no more places of one word. */
const MOST_PLACES = 255
const CHARACTERS_A_WORD = 20

/** A tsvector in its text form. Terms hold only letters and digits, so they need no escaping. */
export function toVector(texts: Partial<Record<SearchField, string>>): string {
  const places = new Map<string, string[]>()
  for (const [field, { first, words, weight }] of Object.entries(STRETCHES)) {
    const text = texts[field as SearchField] ?? ''
    for (const [index, term] of searchTerms(text.slice(0, words * CHARACTERS_A_WORD))
      .slice(0, words)
      .entries()) {
      const known = places.get(term) ?? []
      if (known.length < MOST_PLACES) known.push(`${first + index}${weight}`)
      places.set(term, known)
    }
  }
  return [...places].map(([term, known]) => `'${term}':${known}`).join(' ')
}
