import { foldText, plainText } from '../text/fold.ts'
import { type Searchable, searchable } from '../text/searchable.ts'
import { distinctWordsIn, isWordCharacterAt, type TextView } from '../text/words.ts'
import { type ListEntry, type ListKind, splitPoints } from './list.ts'
import { hashWord, type Part, WordIndex } from './word-index.ts'

const LONGEST_PHRASE = 200
/** A `*` inside a phrase reaches this far, and never past a space. */
const LONGEST_GAP = 40

interface Phrase {
  key: string
  /** The form of the text in which to look. */
  form: 'plain' | 'folded'
  /** The text between the stars. */
  pieces: string[]
  /** Whether a word must start, and end, where the phrase does. */
  needsStart: boolean
  needsEnd: boolean
  /** The hashes of the words that no star touches, so that the text must have each. */
  wholeWords: number[]
}

/** The positions at which the piece can end, when it follows a gap from any of `starts`. */
function endsAfterGap(text: string, starts: number[], piece: string): number[] {
  const ends = new Set<number>()
  for (const start of starts) {
    for (let at = start; at <= start + LONGEST_GAP && at <= text.length; at++) {
      if (text.startsWith(piece, at)) ends.add(at + piece.length)
      if (text[at] === ' ') break
    }
  }
  return [...ends]
}

function occursIn({ pieces, needsStart, needsEnd }: Phrase, text: string): boolean {
  const first = pieces[0] ?? ''
  const canEndAt = (end: number): boolean => !needsEnd || !isWordCharacterAt(text, end)
  for (let at = text.indexOf(first); at !== -1; at = text.indexOf(first, at + 1)) {
    if (needsStart && isWordCharacterAt(text, at - 1)) continue
    let ends = [at + first.length]
    for (const piece of pieces.slice(1)) ends = endsAfterGap(text, ends, piece)
    if (ends.some(canEndAt)) return true
  }
  return false
}

function hasWholeWords({ wholeWords }: Phrase, { words }: TextView): boolean {
  for (const hash of wholeWords) if (!words.has(hash)) return false
  return true
}

const longest = (words: string[]): string =>
  words.reduce((best, word) => (word.length > best.length ? word : best), '')

type Indexes = Record<Part, WordIndex<Phrase>>

/** Files a phrase under one of its words, so that the cost follows the message and not the list. */
function file(key: string, form: Phrase['form'], indexes: Indexes, unfiled: Phrase[]): void {
  const pieces = key.split('*').map(form === 'plain' ? plainText : foldText)
  if (!pieces.some((piece) => piece.trim())) return
  // A letter that no folded text has stands for the stars, so that the words they touch show it.
  const words = distinctWordsIn(pieces.join('Ǆ')).map((word) => word.split('Ǆ'))
  const wholeWords = words.filter((parts) => parts.length === 1).flat()
  const last = pieces.at(-1) ?? ''
  const phrase = {
    key,
    form,
    pieces: pieces.filter(Boolean),
    needsStart: isWordCharacterAt(pieces[0] ?? '', 0),
    needsEnd: isWordCharacterAt(last, last.length - 1),
    wholeWords: wholeWords.map(hashWord),
  }
  const whole = longest(wholeWords)
  const start = longest(words.map((parts) => parts[0] ?? ''))
  const end = longest(words.map((parts) => parts.at(-1) ?? ''))
  const inside = longest(words.flat())
  // The longer is the rarer: "the limit*" goes under "limit".
  if (whole && whole.length >= start.length) indexes.whole.add(whole, phrase)
  else if (start) indexes.start.add(start, phrase)
  else if (end) indexes.end.add(end, phrase)
  else if (inside) indexes.inside.add(inside, phrase)
  else unfiled.push(phrase)
}

/** Folding would confuse short words ("ill" and "lil"), and words of other scripts with Latin ones. */
const isWorthFolding = (key: string): boolean =>
  key.replaceAll('*', '').length >= 4 && /\p{sc=Latin}/u.test(key)

function compile(entries: readonly ListEntry[]): (query: Searchable) => readonly string[] {
  const indexes: Indexes = {
    whole: new WordIndex('whole'),
    start: new WordIndex('start'),
    inside: new WordIndex('inside'),
    end: new WordIndex('end'),
  }
  const unfiled: Phrase[] = []
  for (const { key } of entries) {
    file(key, 'plain', indexes, unfiled)
    if (isWorthFolding(key)) file(key, 'folded', indexes, unfiled)
  }
  const all = Object.values(indexes)

  function match(query: Searchable): string[] {
    const groups = new Set<Phrase[]>().add(unfiled)
    for (const index of all) index.collect(query.view, groups)
    const found = new Set<string>()
    for (const group of groups) {
      for (const phrase of group) {
        const isPossible = hasWholeWords(phrase, query.view) && !found.has(phrase.key)
        if (isPossible && occursIn(phrase, query[phrase.form].text)) found.add(phrase.key)
      }
    }
    return [...found].sort()
  }

  return (given) => {
    // A plugin may make a query of its own, with only the two forms.
    const query = given.view ? given : searchable(given.plain.text)
    const found = query.answers.get(match) ?? match(query)
    query.answers.set(match, found)
    return found
  }
}

export const phraseList: ListKind<Searchable> = {
  example: 'limited offer*=50',
  queryOf: searchable,
  parse(line) {
    const { text, points } = splitPoints(line)
    const key = plainText(text.normalize('NFC')).replace(/\*+/g, '*')
    if (!/[^\s*]/.test(key)) throw new Error('a phrase needs more than spaces and stars')
    if (key.length > LONGEST_PHRASE) throw new Error(`a phrase has at most ${LONGEST_PHRASE} characters`)
    return { key, value: points }
  },
  compile,
}
