import { searchTerms } from './terms.ts'

const SEARCH_FIELDS = ['from', 'subject', 'to', 'text'] as const
export type SearchField = (typeof SEARCH_FIELDS)[number]

export type Search =
  | { kind: 'word'; term: string; isPrefix: boolean; field: SearchField | undefined }
  | { kind: 'all' | 'any'; parts: Search[] }
  /** `span` is the words allowed between a phrase's parts, or the width of the window for `near`. */
  | { kind: 'phrase' | 'near'; parts: Search[]; span: number; expendable: number }

const SEARCH_LIMITS = { characters: 1000, words: 40, depth: 8, span: 100 } as const
const DEFAULT_SPAN = { phrase: 0, near: 20 }

export class SearchFault extends Error {
  /** Where in the query, from 0. */
  readonly at: number

  constructor(problem: string, at: number) {
    super(`At character ${at + 1} of the search: ${problem}`)
    this.at = at
  }
}

/** Where the parser stands: within a phrase or a proximity search, only what has a position may follow. */
interface Place {
  field: SearchField | undefined
  isPositional: boolean
  depth: number
}

const FIELD = new RegExp(`(${SEARCH_FIELDS.join('|')}):(?=\\S)`, 'iy')
const WORD = /[^\s&|()[\]"]+/y
const NUMBERS = /:(\d*)(?::(\d*))?\s*(?=["\]])/y

const joined = (kind: 'all' | 'any', parts: Search[]): Search =>
  parts.length === 1 && parts[0] ? parts[0] : { kind, parts }

class Parser {
  readonly #text: string
  #at = 0
  #words = 0

  constructor(text: string) {
    // Phones type curly quotes.
    this.#text = text.replace(/[“”„]/g, '"')
  }

  whole(): Search {
    const search = this.#any({ field: undefined, isPositional: false, depth: 0 })
    if (this.#next() !== '') throw new SearchFault(`this ${this.#next()} closes nothing`, this.#at)
    return search
  }

  /** The next character that is not a space. Punctuation that stands alone counts as one. */
  #next(): string {
    for (;;) {
      while (/\s/.test(this.#text[this.#at] ?? '')) this.#at++
      const word = this.#peek(WORD)?.[0]
      if (!word || searchTerms(word).length > 0 || this.#peek(NUMBERS)) return this.#text[this.#at] ?? ''
      this.#at += word.length
    }
  }

  #peek(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at
    return pattern.exec(this.#text)
  }

  #take(pattern: RegExp): RegExpExecArray | null {
    const match = this.#peek(pattern)
    this.#at += match?.[0].length ?? 0
    return match
  }

  #alternatives(readOne: () => Search): Search {
    const parts = [readOne()]
    while (this.#next() === '|') {
      this.#at++
      parts.push(readOne())
    }
    return joined('any', parts)
  }

  #any(place: Place): Search {
    return this.#alternatives(() => this.#all(place))
  }

  #all(place: Place): Search {
    const parts = [this.#unit(place)]
    while (!['', '|', ')', ']'].includes(this.#next())) {
      if (place.isPositional)
        throw new SearchFault('inside a phrase or [ ], join words with | or put them in quotes', this.#at)
      if (this.#next() === '&') this.#at++
      parts.push(this.#unit(place))
    }
    return joined('all', parts)
  }

  #unit(outer: Place): Search {
    this.#next()
    const named = this.#take(FIELD)?.[1]?.toLowerCase()
    const field = SEARCH_FIELDS.find((name) => name === named) ?? outer.field
    const sign = this.#next()
    const start = this.#at
    if (!['(', '"', '['].includes(sign)) return this.#word(field)
    if (outer.depth >= SEARCH_LIMITS.depth)
      throw new SearchFault(`nest at most ${SEARCH_LIMITS.depth} deep`, start)
    this.#at++
    const place = { ...outer, field, depth: outer.depth + 1 }
    if (sign !== '(')
      return this.#sequence(sign === '"' ? 'phrase' : 'near', { ...place, isPositional: true }, start)
    const inner = this.#any(place)
    if (this.#next() !== ')') throw new SearchFault('this ( is never closed', start)
    this.#at++
    return inner
  }

  #word(field: SearchField | undefined): Search {
    const start = this.#at
    const word = this.#take(WORD)?.[0] ?? ''
    const terms = searchTerms(word)
    if (terms.length === 0) throw new SearchFault('a word is missing here', start)
    this.#words += terms.length
    if (this.#words > SEARCH_LIMITS.words)
      throw new SearchFault(`use at most ${SEARCH_LIMITS.words} words`, start)
    const parts = terms.map((term, index): Search => {
      return { kind: 'word', term, field, isPrefix: word.endsWith('*') && index === terms.length - 1 }
    })
    // An address is a phrase of its parts.
    return parts.length > 1 ? { kind: 'phrase', parts, span: 0, expendable: 0 } : joined('all', parts)
  }

  #sequence(kind: 'phrase' | 'near', place: Place, start: number): Search {
    const closer = kind === 'phrase' ? '"' : ']'
    const parts: Search[] = []
    const readOne = (): Search => {
      if (this.#next() === closer) throw new SearchFault('a word is missing here', this.#at)
      return this.#unit(place)
    }
    while (this.#next() !== closer && !this.#peek(NUMBERS)) {
      if (this.#next() === '') throw new SearchFault(`this ${this.#text[start]} is never closed`, start)
      // As in "AT&T": here it is only punctuation.
      if (this.#next() === '&') this.#at++
      else parts.push(this.#alternatives(readOne))
    }
    const numbersAt = this.#at
    const [, spanText, expendableText] = this.#take(NUMBERS) ?? []
    const span = spanText ? Number(spanText) : DEFAULT_SPAN[kind]
    const expendable = Number(expendableText || 0)
    if (this.#next() !== closer) throw new SearchFault(`${closer} is expected here`, this.#at)
    if (parts.length === 0) throw new SearchFault('a word is missing here', numbersAt)
    if (span > SEARCH_LIMITS.span)
      throw new SearchFault(`a distance is at most ${SEARCH_LIMITS.span}`, numbersAt)
    if (expendable >= parts.length)
      throw new SearchFault('at least one word must not be expendable', numbersAt)
    this.#at++
    return { kind, parts, span, expendable }
  }
}

/** Throws a `SearchFault` that points at what is wrong. */
export function parseSearch(text: string): Search {
  if (text.length > SEARCH_LIMITS.characters)
    throw new SearchFault(`use at most ${SEARCH_LIMITS.characters} characters`, SEARCH_LIMITS.characters)
  return new Parser(text).whole()
}
