import { foldText, plainText } from '../text/fold.ts'
import { type Searchable, searchable } from '../text/searchable.ts'
import { distinctWordsIn, isWordCharacterAt, type TextView } from '../text/words.ts'
import { type ListEntry, type ListKind, splitPoints } from './list.ts'
import { hashWord, WordIndex } from './word-index.ts'

const LONGEST_PHRASE = 200
/** A `*` inside a phrase reaches this far, and never past a space. */
const LONGEST_GAP = 40

interface Phrase {
  key: string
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

const longest = (words: string[]): string | undefined => words.toSorted((a, b) => b.length - a.length)[0]

/** Files each phrase under one of its words, so that the cost follows the message and not the list. */
function compileFor(
  keys: readonly string[],
  prepare: (text: string) => string,
): (view: TextView) => string[] {
  const byWord = new WordIndex<Phrase>('whole')
  const byWordStart = new WordIndex<Phrase>('start')
  const byWordEnd = new WordIndex<Phrase>('end')
  const unfiled: Phrase[] = []
  for (const key of keys) {
    const pieces = key.split('*').map(prepare)
    if (!pieces.some((piece) => piece.trim())) continue
    // A letter that no folded text has stands for the stars, so that the words they touch show it.
    const words = distinctWordsIn(pieces.join('Ǆ'))
    const wholeWords = words.filter((word) => !word.includes('Ǆ'))
    const last = pieces.at(-1) ?? ''
    const phrase = {
      key,
      pieces: pieces.filter(Boolean),
      needsStart: isWordCharacterAt(pieces[0] ?? '', 0),
      needsEnd: isWordCharacterAt(last, last.length - 1),
      wholeWords: wholeWords.map(hashWord),
    }
    const whole = longest(wholeWords)
    const start = longest(words.map((word) => word.split('Ǆ')[0] ?? ''))
    const end = longest(words.map((word) => word.split('Ǆ').at(-1) ?? ''))
    if (whole) byWord.add(whole, phrase)
    else if (start) byWordStart.add(start, phrase)
    else if (end) byWordEnd.add(end, phrase)
    else unfiled.push(phrase)
  }
  return (view) => {
    const groups = new Set<Phrase[]>().add(unfiled)
    byWord.collect(view, groups)
    byWordStart.collect(view, groups)
    byWordEnd.collect(view, groups)
    const found: string[] = []
    for (const group of groups) {
      for (const phrase of group)
        if (hasWholeWords(phrase, view) && occursIn(phrase, view.text)) found.push(phrase.key)
    }
    return found
  }
}

/** Folding would confuse short words ("ill" and "lil"), and words of other scripts with Latin ones. */
const isWorthFolding = (key: string): boolean =>
  key.replaceAll('*', '').length >= 4 && /\p{sc=Latin}/u.test(key)

function compile(entries: readonly ListEntry[]): (query: Searchable) => readonly string[] {
  const keys = entries.map((entry) => entry.key)
  const matchPlain = compileFor(keys, plainText)
  const matchFolded = compileFor(keys.filter(isWorthFolding), foldText)
  return (query) => {
    const known = query.answers.get(matchPlain)
    if (known) return known
    const found = [...new Set(matchPlain(query.plain).concat(matchFolded(query.folded)))].sort()
    query.answers.set(matchPlain, found)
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
