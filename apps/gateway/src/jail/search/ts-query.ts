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

const joined = (parts: Search[], operator: string): string =>
  `(${parts.map(toTsQuery).join(` ${operator} `)})`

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
    default: {
      if (isPlainPhrase(search)) return joined(search.parts, '<->')
      return allBut(search.parts, search.expendable)
    }
  }
}

export function wordsOf(search: Search): Extract<Search, { kind: 'word' }>[] {
  return search.kind === 'word' ? [search] : search.parts.flatMap(wordsOf)
}
