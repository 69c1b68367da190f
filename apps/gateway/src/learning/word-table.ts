import { type Model, type WordCount, wordProbability } from '@postern/analyzers'
import { parse } from 'csv-parse/sync'
import { InputError } from '../errors.ts'
import { ANY_DELIMITER } from '../settings/table-file.ts'
import { atLine, csvCell, isTidy, type Line, tidyLine } from '../settings/text-file.ts'

type Count = Omit<WordCount, 'day'>
type WordRow = Record<'word' | 'probability' | 'good' | 'spam', string> & { line: Line }

/** No token has a bracket at its start. */
const TOTALS_ROW = '(all messages)'
/** A row with only a probability counts as a word that was seen this often. */
const ASSUMED_SIGHTINGS = 10

export function formatWordTable(
  { words, totals }: Model,
  options: Parameters<typeof wordProbability>[2],
): string[] {
  // A word that would come back as another, or that could steer a terminal, is left to the JSON form.
  const plain = [...words].filter(([word]) => isTidy(word) && word !== '' && word === word.toLowerCase())
  const rows = plain.map(([word, count]) =>
    [csvCell(word), wordProbability(count, totals, options).toFixed(4), count.good, count.spam].join(),
  )
  return ['word,probability,good,spam', `${TOTALS_ROW},,${totals.good},${totals.spam}`, ...rows.sort()]
}

function numberIn(text: string, what: string, delimiter: string, most = Number.MAX_SAFE_INTEGER): number {
  // In a file with other delimiters a comma is the decimal point, and a dot may part the thousands.
  if (/^[1-9]\d{0,2},\d{3}$/.test(text) || (delimiter === ';' && /^[1-9]\d{0,2}\.\d{3}$/.test(text)))
    throw new Error(`the ${what} "${text}" is ambiguous: write it without a mark between the thousands`)
  const digits = /^(\d*[.,]?\d+(?:e[+-]?\d+)?) ?%?$/i.exec(text.slice(0, 50))?.[1]
  const value = Number(digits?.replace(',', '.')) / (text.endsWith('%') ? 100 : 1)
  if (!(value >= 0 && value <= most))
    throw new Error(`the ${what} "${text}" is not a number from 0${most === 1 ? ' to 1' : ' up'}`)
  return value
}

function countIn({ probability, good, spam }: WordRow, delimiter: string): Count {
  if (good || spam)
    return { good: numberIn(good, 'good count', delimiter), spam: numberIn(spam, 'spam count', delimiter) }
  const share = numberIn(probability, 'probability', delimiter, 1)
  return { good: ASSUMED_SIGHTINGS * (1 - share), spam: ASSUMED_SIGHTINGS * share }
}

/** "total" is a word too, but an export has it in lower case and with a probability. */
function refuseSum({ word, probability }: WordRow, isLast: boolean): void {
  if (!/^((grand |sub)?totals?|sum):?$/i.test(word)) return
  if (!/^(0|1([.,]0*)?$|[.,]|[\d.,]+ ?%)/.test(probability) || (isLast && word !== word.toLowerCase()))
    throw new Error(
      `"${word}" could be a word or the sheet’s sum. Delete the row, or write the word in lower case with its probability.`,
    )
}

function readRows(lines: readonly Line[]): { rows: WordRow[]; delimiter: string } {
  const isHeader = ({ text }: Line): boolean => /\bword\b/i.test(text) && /\bprobability\b/i.test(text)
  const head = lines.find(isHeader)
  if (!head) throw new InputError('The table needs a header with the columns "word" and "probability"')
  const delimiter = ANY_DELIMITER.exec(head.raw ?? head.text)?.[0] ?? ','
  const cellsOf = (line: Line): string[] =>
    atLine(line, () => parse(line.raw ?? line.text, { delimiter, trim: true })[0] ?? []).map(
      (cell) => tidyLine(line.place, cell).text,
    )
  const columns = cellsOf(head).map((name) => name.toLowerCase())
  const rows = lines.slice(lines.indexOf(head) + 1).flatMap((line) => {
    const cells = cellsOf(line)
    if (line.text === head.text || !cells.some(Boolean)) return []
    const cell = (name: string): string => cells[columns.indexOf(name)] ?? ''
    const word = cell('word').replace(/^'/, '')
    if (word === '' || cells.slice(columns.length).some(Boolean))
      throw new InputError(`${line.place}: expected a word and ${columns.length - 1} numbers`)
    return { line, word, probability: cell('probability'), good: cell('good'), spam: cell('spam') }
  })
  return { rows, delimiter }
}

const isSame = (one: Count, other: Count): boolean => one.good === other.good && one.spam === other.spam

/** Sets the words that the table has, and leaves the others. Returns how many it has. */
export function applyWordTable(model: Model, lines: readonly Line[], day: number): number {
  const { rows, delimiter } = readRows(lines)
  const counts = new Map<string, Count>()
  for (const row of rows) {
    atLine(row.line, () => {
      refuseSum(row, row === rows.at(-1))
      const word = row.word.toLowerCase().replace(/^\(all +messages\)$/, TOTALS_ROW)
      const count = countIn(row, delimiter)
      if (!isSame(counts.get(word) ?? count, count))
        throw new Error(`"${word}" has other numbers on an earlier line`)
      counts.set(word, count)
    })
  }
  const totals = counts.get(TOTALS_ROW) ?? model.totals
  counts.delete(TOTALS_ROW)
  for (const [word, count] of counts) {
    const known = model.words.get(word)
    if (!known || !isSame(known, count)) model.words.set(word, { ...count, day })
  }
  for (const label of ['good', 'spam'] as const) {
    if (totals[label] <= model.totals[label]) continue
    model.totals[label] = totals[label]
    model.messages[label] = Math.max(model.messages[label], Math.floor(totals[label]))
  }
  return counts.size
}
