import { foldText, plainText } from '../text/fold.ts'
import { isWordCharacter, type Searchable, searchable, type TextView, wordsIn } from '../text/searchable.ts'
import { type ListEntry, type ListKind, splitPoints } from './list.ts'
import { AffixIndex, fileUnder } from './wildcard.ts'

const LONGEST_PHRASE = 200
/** A `*` inside a phrase reaches this far, and never past a space. */
const LONGEST_GAP = 40

interface Phrase {
  key: string
  /** The text between the stars. An empty first or last piece leaves that end open. */
  pieces: string[]
  /** Words that no star touches, so that the text must have each. */
  wholeWords: string[]
}

/** The positions at which the piece can end, when it follows a gap from any of `starts`. */
function endsAfterGap(text: string, starts: Set<number>, piece: string): Set<number> {
  const ends = new Set<number>()
  for (const start of starts) {
    for (let at = start; at <= start + LONGEST_GAP && at <= text.length; at++) {
      if (text.startsWith(piece, at)) ends.add(at + piece.length)
      if (text[at] === ' ') break
    }
  }
  return ends
}

function occursIn({ pieces }: Phrase, text: string): boolean {
  const [first = '', ...rest] = pieces.filter(Boolean)
  const needsStart = isWordCharacter(pieces[0]?.[0])
  const needsEnd = isWordCharacter(pieces.at(-1)?.at(-1))
  for (let at = text.indexOf(first); at !== -1; at = text.indexOf(first, at + 1)) {
    if (needsStart && isWordCharacter(text[at - 1])) continue
    let ends = new Set([at + first.length])
    for (const piece of rest) ends = endsAfterGap(text, ends, piece)
    if ([...ends].some((end) => !needsEnd || !isWordCharacter(text[end]))) return true
  }
  return false
}

const longest = (words: string[]): string | undefined => words.toSorted((a, b) => b.length - a.length)[0]

/** Files each phrase under one of its words, so that the cost follows the message and not the list. */
function compileFor(
  keys: readonly string[],
  prepare: (text: string) => string,
): (view: TextView) => string[] {
  const byWord = new Map<string, Phrase[]>()
  const byWordStart = new AffixIndex<Phrase>('start')
  const byWordEnd = new AffixIndex<Phrase>('end')
  const unfiled: Phrase[] = []
  for (const key of keys) {
    const pieces = key.split('*').map(prepare)
    if (!pieces.some((piece) => piece.trim())) continue
    // A letter that no folded text has stands for the stars, so that the words they touch show it.
    const words = wordsIn(pieces.join('Ǆ'))
    const phrase = { key, pieces, wholeWords: words.filter((word) => !word.includes('Ǆ')) }
    const whole = longest(phrase.wholeWords)
    const start = longest(words.map((word) => word.split('Ǆ')[0] ?? ''))
    const end = longest(words.map((word) => word.split('Ǆ').at(-1) ?? ''))
    if (whole) fileUnder(byWord, whole, phrase)
    else if (start) byWordStart.add(start, phrase)
    else if (end) byWordEnd.add(end, phrase)
    else unfiled.push(phrase)
  }
  const hasAffixes = !byWordStart.isEmpty || !byWordEnd.isEmpty
  return ({ text, words }) => {
    const candidates = new Set(unfiled)
    for (const word of byWord.size < words.size ? byWord.keys() : words) {
      for (const phrase of byWord.get(word) ?? []) candidates.add(phrase)
    }
    for (const word of hasAffixes ? words : []) {
      byWordStart.collect(word, candidates)
      byWordEnd.collect(word, candidates)
    }
    return [...candidates]
      .filter((phrase) => phrase.wholeWords.every((word) => words.has(word)) && occursIn(phrase, text))
      .map((phrase) => phrase.key)
  }
}

/** Folding would confuse short words ("ill" and "lil"), and words of other scripts with Latin ones. */
const isWorthFolding = (key: string): boolean =>
  key.replaceAll('*', '').length >= 4 && /\p{sc=Latin}/u.test(key)

function compile(entries: readonly ListEntry[]): (query: Searchable) => readonly string[] {
  const keys = entries.map((entry) => entry.key)
  const matchPlain = compileFor(keys, plainText)
  const matchFolded = compileFor(keys.filter(isWorthFolding), foldText)
  // Recipients who share this layer share its answer.
  const answers = new WeakMap<Searchable, string[]>()
  return (query) => {
    const found =
      answers.get(query) ?? [...new Set([...matchPlain(query.plain), ...matchFolded(query.folded)])].sort()
    answers.set(query, found)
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
