import type { Search } from '@postern/shared'
import { InputError } from '../../errors.ts'
import { STRETCHES } from './fields.ts'

/** By term. */
export type Places = Record<string, number[]>
type Span = readonly [first: number, last: number]
type Sequence = Extract<Search, { span: number }>

/** One message being matched. */
interface Reading {
  places: Places
  stepsLeft: number
}

/** For one message. This runs in the thread that takes the mail, and loose phrases of common words multiply. */
const MOST_STEPS = 500_000
/** Passing over a span costs far less than keeping an attempt. */
const SPANS_A_STEP = 20

function spend(reading: Reading, steps: number): void {
  reading.stepsLeft -= steps
  if (reading.stepsLeft < 0)
    throw new InputError(
      'That search is too loose. Use rarer words, a shorter distance or fewer expendable words.',
    )
}

const distinct = (spans: Span[]): Span[] => [...new Map(spans.map((span) => [span.join(), span])).values()]

function wordSpans({ term, isPrefix, field }: Extract<Search, { kind: 'word' }>, places: Places): Span[] {
  const { first, words } = field ? STRETCHES[field] : { first: 0, words: Number.POSITIVE_INFINITY }
  return Object.entries(places)
    .flatMap(([known, found]) => (known === term || (isPrefix && known.startsWith(term)) ? found : []))
    .filter((place) => place >= first && place < first + words)
    .map((place) => [place, place])
}

interface Attempt {
  first: number
  last: number
  missed: number
  /** The parts missed since `last`. Another word may stand in for each. */
  justMissed: number
}

function phraseSpans({ parts, span, expendable }: Sequence, reading: Reading): Span[] {
  let attempts: Attempt[] = []
  for (const [index, part] of parts.entries()) {
    const spans = spansOf(part, reading)
    spend(reading, (attempts.length * spans.length) / SPANS_A_STEP)
    const next = new Map<string, Attempt>()
    // Of attempts that stand at the same place, the one that started last can be part of most.
    const keep = (attempt: Attempt): void => {
      spend(reading, 1)
      const key = `${attempt.last} ${attempt.missed} ${attempt.justMissed}`
      if (attempt.missed <= expendable && attempt.first >= (next.get(key)?.first ?? 0)) next.set(key, attempt)
    }
    for (const [first, last] of spans) keep({ first, last, missed: index, justMissed: 0 })
    for (const attempt of attempts) {
      keep({ ...attempt, missed: attempt.missed + 1, justMissed: attempt.justMissed + 1 })
      for (const [first, last] of spans) {
        const between = first - attempt.last - 1
        if (between >= 0 && between <= span + attempt.justMissed) keep({ ...attempt, last, justMissed: 0 })
      }
    }
    attempts = [...next.values()]
  }
  return distinct(attempts.map(({ first, last }) => [first, last]))
}

function nearSpans({ parts, span, expendable }: Sequence, reading: Reading): Span[] {
  const spansByPart = parts.map((part) => spansOf(part, reading).sort((a, b) => a[1] - b[1]))
  const starts = new Set(spansByPart.flat().map(([first]) => first))
  spend(reading, (starts.size * spansByPart.flat().length) / SPANS_A_STEP)
  return [...starts].flatMap((start): Span[] => {
    const ends = spansByPart.flatMap(
      (spans) => spans.find(([first, last]) => first >= start && last < start + span)?.[1] ?? [],
    )
    return ends.length >= parts.length - expendable ? [[start, Math.max(...ends)]] : []
  })
}

function spansOf(search: Search, reading: Reading): Span[] {
  if (search.kind === 'word') return wordSpans(search, reading.places)
  if (search.kind === 'phrase') return phraseSpans(search, reading)
  if (search.kind === 'near') return nearSpans(search, reading)
  return distinct(search.parts.flatMap((part) => spansOf(part, reading)))
}

function fits(search: Search, reading: Reading): boolean {
  if (search.kind === 'all') return search.parts.every((part) => fits(part, reading))
  if (search.kind === 'any') return search.parts.some((part) => fits(part, reading))
  return spansOf(search, reading).length > 0
}

/** Settles what the index cannot: distances, and words that may be missing. */
export function matches(search: Search, places: Places): boolean {
  return fits(search, { places, stepsLeft: MOST_STEPS })
}
