import { compileRanges, parseRange } from '../names/ranges.ts'
import { type ListKind, splitPoints } from './list.ts'
import { compileWildcards } from './wildcard.ts'

/** The query is an IP address. The narrowest range comes first. */
export const rangeList: ListKind<string> = {
  example: '192.0.2.0/24=100',
  queryOf: (text) => text,
  parse(line) {
    const { text, points } = splitPoints(line)
    return { key: parseRange(text.replace(/ +/, '/')), value: points }
  },
  compile: (entries) => compileRanges(entries.map((entry) => entry.key)),
}

/** The query is lower-case text, which a pattern must match whole. */
export const patternList: ListKind<string> = {
  example: '*.dialup.example=100',
  queryOf: (text) => text.toLowerCase(),
  parse(line) {
    const { text, points } = splitPoints(line)
    if (/\s/.test(text) || !/[^*]/.test(text))
      throw new Error(`"${text}" is not a pattern: use one word, with * for any characters`)
    return { key: text.toLowerCase(), value: points }
  },
  compile: (entries) => compileWildcards(entries.map((entry) => entry.key)),
}
