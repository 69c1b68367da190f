import type { Search } from '@postern/shared'
import { STRETCHES } from './fields.ts'

const isOneWord = (search: Search): boolean =>
  search.kind === 'word' || (search.kind === 'any' && search.parts.every(isOneWord))

function isPlainPhrase(search: Search): boolean {
  if (search.kind !== 'phrase' || search.span > 0 || search.expendable > 0) return false
  return search.parts.every((part) => isOneWord(part) || isPlainPhrase(part))
}

/** Whether PostgreSQL can say it all. Otherwise its matches are only candidates. */
export function isExact(search: Search): boolean {
  if (search.kind === 'word') return true
  return search.kind === 'all' || search.kind === 'any' ? search.parts.every(isExact) : isPlainPhrase(search)
}

const joined = (parts: Search[], operator: string, spell = toTsQuery): string =>
  `(${parts.map(spell).join(` ${operator} `)})`

/** Beyond this, naming every way in which parts may be missing makes too long a query. */
const MOST_CHOICES = 100

/** Candidates that have all these parts but `missing`, wherever they stand. */
function allBut(parts: Search[], missing: number): string {
  const [first, ...rest] = parts
  if (!first || missing === 0) return joined(parts, '&')
  if (missing === rest.length) return joined(parts, '|')
  if (parts.length ** missing <= MOST_CHOICES && parts.every(isOneWord))
    return `(${toTsQuery(first)} & ${allBut(rest, missing)} | ${allBut(rest, missing - 1)})`
  // Deal the parts into one heap more than may be missing, and some heap is whole.
  const heapOf = (heap: number): Search[] => parts.filter((_, index) => index % (missing + 1) === heap)
  return `(${Array.from({ length: missing + 1 }, (_, heap) => joined(heapOf(heap), '&')).join(' | ')})`
}

/** The most pairs of words, each at one distance, that a query may spell out. */
const MOST_PAIRS = 60

/** Every way to leave out `missing` of the places below `count`, as the places that stay. */
function selections(count: number, missing: number): number[][] {
  if (count === 0) return missing === 0 ? [[]] : []
  const withLast = selections(count - 1, missing).map((places) => [...places, count - 1])
  return missing > 0 ? [...withLast, ...selections(count - 1, missing - 1)] : withLast
}

/** Candidates in which each word of a loose phrase follows the one before closely enough. Undefined if that takes too long to say. */
function byNeighbours({ parts, span, expendable }: Extract<Search, { span: number }>): string | undefined {
  const mostPairs = (parts.length + 1) ** expendable * (parts.length - 1) * (span + 1)
  if (!parts.every(isOneWord) || parts.length - expendable < 2 || mostPairs > MOST_PAIRS) return undefined
  const words = parts.map(toTsQuery)
  function neighbours(first: number, second: number): string {
    const distances = Array.from({ length: span + second - first }, (_, index) => index + 1)
    return `(${distances.map((distance) => `${words[first]} <${distance}> ${words[second]}`).join(' | ')})`
  }
  const chains = selections(parts.length, expendable).map((places) =>
    places.slice(1).map((place, index) => neighbours(places[index] ?? 0, place)),
  )
  return `(${chains.map((chain) => chain.join(' & ')).join(' | ')})`
}

/** Whether nearly every candidate is a match, so that a page needs few. */
export function isTight(search: Search): boolean {
  if (search.kind === 'all' || search.kind === 'any') return search.parts.every(isTight)
  return isExact(search) || (search.kind === 'phrase' && byNeighbours(search) !== undefined)
}

/** Candidates for the index to find. It ignores how far apart the words of a loose phrase stand. */
export function toTsQuery(search: Search): string {
  switch (search.kind) {
    case 'word': {
      const label = `${search.isPrefix ? '*' : ''}${search.field ? STRETCHES[search.field].weight : ''}`
      return `'${search.term}'${label && `:${label}`}`
    }
    case 'all':
      return joined(search.parts, '&')
    case 'any':
      return joined(search.parts, '|')
    default:
      return isPlainPhrase(search) ? joined(search.parts, '<->') : allBut(search.parts, search.expendable)
  }
}

/** As `toTsQuery`, with the distances in loose phrases where they can be spelled out. */
export function toNarrowTsQuery(search: Search): string {
  if (search.kind === 'all') return joined(search.parts, '&', toNarrowTsQuery)
  if (search.kind === 'any') return joined(search.parts, '|', toNarrowTsQuery)
  return (search.kind === 'phrase' && !isPlainPhrase(search) && byNeighbours(search)) || toTsQuery(search)
}

export function wordsOf(search: Search): Extract<Search, { kind: 'word' }>[] {
  return search.kind === 'word' ? [search] : search.parts.flatMap(wordsOf)
}
