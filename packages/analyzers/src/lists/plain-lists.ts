import { domainAndParents, foldDomain, isDomain } from '../names/addresses.ts'
import { foldLetters } from '../text/fold.ts'
import { wordsIn } from '../text/words.ts'
import { type ListKind, splitPoints } from './list.ts'

function exactly(entries: readonly { key: string }[]): (query: readonly string[]) => string[] {
  const keys = new Set(entries.map((entry) => entry.key))
  return (query) => {
    const hits = query.filter((candidate) => keys.has(candidate))
    return hits.length > 1 ? [...new Set(hits)] : hits
  }
}

/** The query is lower-case words. */
export const wordList: ListKind<readonly string[]> = {
  example: 'postern',
  queryOf: (text) => text.toLowerCase().split(/\s+/),
  parse(line) {
    if (!/^[\p{L}\p{M}\p{N}'-]+$/u.test(line)) throw new Error(`"${line}" is not one word`)
    return { key: line.toLowerCase(), value: '' }
  },
  compile: exactly,
}

/** The query is a host; an entry covers everything that ends in it, so `top` is a whole top-level domain. */
export const endingList: ListKind<string> = {
  example: 'example or co.example',
  queryOf: foldDomain,
  parse(line) {
    const key = foldDomain(line.replace(/^\*?\./, ''))
    if (!isDomain(key)) throw new Error(`"${line}" is not the end of a domain`)
    return { key, value: '' }
  },
  compile(entries) {
    const match = exactly(entries)
    return (host) => match(domainAndParents(host))
  },
}

const SHORTEST_NUMBER = 7
/** Enough to tell numbers apart, and short enough to leave out the country code and the leading zero. */
const COMPARED_DIGITS = 9

/** Digits, with the letters that stand in for them. The query is folded text. */
const WRITTEN_NUMBER = /\d(?:[ ()[\]{}./_*~+\u2010-\u2015\u2212-]{0,4}[\doil]){6,40}/g

export function numbersIn(text: string): string[] {
  const written = foldLetters(text).replace(/\s+/g, ' ').match(WRITTEN_NUMBER) ?? []
  return written.map((number) => number.replaceAll('o', '0').replace(/[il]/g, '1').replace(/\D/g, ''))
}

/** The query is the digits of each number in a message. */
export const phoneList: ListKind<readonly string[]> = {
  example: '+1 555 0100 123=300',
  queryOf: numbersIn,
  parse(line) {
    const { text, points } = splitPoints(line)
    const key = text.replace(/\D/g, '')
    if (/[^\d ()./+-]/.test(text) || key.length < SHORTEST_NUMBER)
      throw new Error(`"${text}" is not a telephone number of ${SHORTEST_NUMBER} digits or more`)
    return { key, value: points }
  },
  compile(entries) {
    const byEnd = new Map(entries.map(({ key }) => [key.slice(-COMPARED_DIGITS), key]))
    const lengths = [...new Set([...byEnd.keys()].map((end) => end.length))]
    // A number may run on into the digits that follow it, so every stretch is tried.
    const stretchesOf = (digits: string): string[] =>
      [...digits].flatMap((_, at) => lengths.map((length) => digits.slice(at, at + length)))
    return (numbers) => [
      ...new Set(numbers.flatMap(stretchesOf).flatMap((stretch) => byEnd.get(stretch) ?? [])),
    ]
  },
}

const SHORT_FORMS = new Map(
  Object.entries({
    street: 'st',
    avenue: 'ave',
    road: 'rd',
    boulevard: 'blvd',
    drive: 'dr',
    lane: 'ln',
    highway: 'hwy',
    north: 'n',
    south: 's',
    east: 'e',
    west: 'w',
    suite: '',
    ste: '',
    unit: '',
    apt: '',
    no: '',
  }),
)

/** An address without its spacing, punctuation and choice of abbreviations. */
export function postalForm(text: string): string {
  return wordsIn(foldLetters(text))
    .map((word) => SHORT_FORMS.get(word) ?? word)
    .join('')
}

/** The query is a text's `postalForm`. */
export const postalList: ListKind<string> = {
  example: '12 Example Street, Springfield=300',
  queryOf: postalForm,
  parse(line) {
    const { text, points } = splitPoints(line)
    if (postalForm(text).length < 8) throw new Error(`"${text}" is too short for a postal address`)
    return { key: text.toLowerCase().replace(/\s+/g, ' '), value: points }
  },
  compile(entries) {
    const forms = entries.map(({ key }) => ({ key, form: postalForm(key) }))
    return (text) => forms.filter(({ form }) => text.includes(form)).map(({ key }) => key)
  },
}
