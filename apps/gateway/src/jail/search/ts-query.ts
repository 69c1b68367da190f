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
      // Deal the parts into one heap more than may be missing, and some heap is whole.
      const heaps = search.expendable + 1
      const heapOf = (heap: number): Search[] => search.parts.filter((_, index) => index % heaps === heap)
      return `(${Array.from({ length: heaps }, (_, heap) => joined(heapOf(heap), '&')).join(' | ')})`
    }
  }
}

export function wordsOf(search: Search): Extract<Search, { kind: 'word' }>[] {
  return search.kind === 'word' ? [search] : search.parts.flatMap(wordsOf)
}
