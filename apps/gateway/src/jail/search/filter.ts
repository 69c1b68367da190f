import { setImmediate as nextTurn } from 'node:timers/promises'
import { parseSearch, type Search, SearchFault } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import { Prisma } from '../../database/generated/client.ts'
import { InputError } from '../../errors.ts'
import { OPEN_WEIGHTS } from './fields.ts'
import { matches, type Places } from './matcher.ts'
import { isExact, isTight, toNarrowTsQuery, toTsQuery, wordsOf } from './ts-query.ts'

export interface SearchFilter {
  /** On `s`, the row of search_texts, and `r`, the entry. */
  condition: Prisma.Sql
  isTight: boolean
  /** Set when the condition gives only candidates: returns the entries among them that match. */
  confirm: ((db: Transaction, ids: string[]) => Promise<Set<string>>) | undefined
}

function parse(text: string): Search {
  try {
    return parseSearch(text)
  } catch (error) {
    throw error instanceof SearchFault ? new InputError(error.message) : error
  }
}

/** `isReadable` says of an entry whether its whole text may be searched, or only its sender and subject. */
export function searchFilter(text: string, isReadable: Prisma.Sql): SearchFilter {
  const search = parse(text)
  const [wide, narrow] = [toTsQuery(search), toNarrowTsQuery(search)]
  const query = Prisma.sql`${narrow}::tsquery`
  // The function behind @@, which the planner cannot see into. It would add up the
  // distances' chances, expect matches everywhere, and walk the whole jail.
  const isNear = narrow === wide ? Prisma.empty : Prisma.sql`AND ts_match_vq(s.words, ${query})`
  const openWords = Prisma.raw(`ts_filter(s.words, ${OPEN_WEIGHTS})`)
  const words = wordsOf(search)
  const terms = words.map((word) => word.term)
  const prefixes = words.filter((word) => word.isPrefix).map((word) => `${word.term}%`)

  async function confirm(db: Transaction, ids: string[]): Promise<Set<string>> {
    const visible = Prisma.sql`CASE WHEN ${isReadable} THEN s.words ELSE ${openWords} END`
    // Picking terms by weight is many times faster than unnesting all of a message's.
    const wanted =
      prefixes.length > 0
        ? visible
        : Prisma.sql`ts_filter(setweight(setweight(${visible}, 'D'), 'A', ${terms}::text[]), '{a}')`
    const rows = await db.$queryRaw<{ id: string; places: Places | null }[]>`
      SELECT r.id, (SELECT json_object_agg(lexeme, positions) FROM unnest(${wanted})
        WHERE lexeme = ANY(${terms}::text[]) OR lexeme LIKE ANY(${prefixes}::text[])) AS places
      FROM recipients r JOIN search_texts s USING ("messageId") WHERE r.id = ANY(${ids}::uuid[])`
    const confirmed = new Set<string>()
    for (const { id, places } of rows) {
      if (matches(search, places ?? {})) confirmed.add(id)
      // The mail gets its turn between two messages.
      await nextTurn()
    }
    return confirmed
  }

  return {
    condition: Prisma.sql`s.words @@ ${wide}::tsquery ${isNear} AND (${isReadable} OR ${openWords} @@ ${query})`,
    isTight: isTight(search),
    confirm: isExact(search) ? undefined : confirm,
  }
}
