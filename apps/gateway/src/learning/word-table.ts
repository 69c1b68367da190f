import { type Model, type WordCount, wordProbability } from '@postern/analyzers'
import { parse } from 'csv-parse/sync'
import { InputError } from '../errors.ts'
import { atLine, csvCell, type Line } from '../settings/text-file.ts'

/** No token has a bracket at its start. */
const TOTALS_ROW = '(all messages)'
/** A row with only a probability counts as a word that was seen this often. */
const ASSUMED_SIGHTINGS = 10

export function formatWordTable(
  { words, totals }: Model,
  options: Parameters<typeof wordProbability>[2],
): string[] {
  const rows = [...words].map(([word, count]) =>
    [csvCell(word), wordProbability(count, totals, options).toFixed(4), count.good, count.spam].join(),
  )
  return ['word,probability,good,spam', `${TOTALS_ROW},,${totals.good},${totals.spam}`, ...rows.sort()]
}

function numberIn(text: string | undefined, what: string, most = Number.MAX_SAFE_INTEGER): number {
  const isPercent = Boolean(text?.endsWith('%'))
  // In a file with other delimiters a comma is the decimal point; 1,000 could be either.
  if (/^[1-9]\d{0,2},\d{3}$/.test(text ?? ''))
    throw new Error(`the ${what} "${text}" is ambiguous: write it without a comma`)
  const value = Number(text?.replace('%', '').replace(',', '.') || Number.NaN) / (isPercent ? 100 : 1)
  if (!(value >= 0 && value <= most))
    throw new Error(`the ${what} "${text ?? ''}" is not a number from 0${most === 1 ? ' to 1' : ' up'}`)
  return value
}

/** Sets the words that the table has, and leaves the others. Returns how many it has. */
export function applyWordTable(model: Model, lines: readonly Line[], day: number): number {
  const headAt = lines.findIndex(({ text }) => /\bword\b/i.test(text) && /\bprobability\b/i.test(text))
  const head = lines[headAt]
  if (!head) throw new InputError('The table needs a header with the columns "word" and "probability"')
  const delimiter = /[,;|\t]/.exec(head.raw ?? head.text)?.[0] ?? ','
  const cellsOf = (line: Line): string[] =>
    atLine(line, () => parse(line.raw ?? line.text, { delimiter, trim: true })[0] ?? [])
  const columns = cellsOf(head).map((name) => name.toLowerCase())
  const totals = { ...model.totals }
  const counts = new Map<string, WordCount>()
  for (const line of lines.slice(headAt + 1)) {
    const cells = cellsOf(line)
    if (cells.every((each) => each === '')) continue
    atLine(line, () => {
      const [word = '', probability, good, spam] = ['word', 'probability', 'good', 'spam'].map(
        (name) => cells[columns.indexOf(name)],
      )
      if (word === '' || cells.slice(columns.length).some(Boolean))
        throw new Error(`expected a word and ${columns.length - 1} numbers`)
      const share = good || spam ? 0 : numberIn(probability, 'probability', 1)
      const count =
        good || spam
          ? { good: numberIn(good, 'good count'), spam: numberIn(spam, 'spam count') }
          : { good: ASSUMED_SIGHTINGS * (1 - share), spam: ASSUMED_SIGHTINGS * share }
      if (word.toLowerCase().replace(/\s+/g, ' ') === TOTALS_ROW) Object.assign(totals, count)
      else counts.set(word.replace(/^'/, '').toLowerCase(), { ...count, day })
    })
  }
  for (const [word, count] of counts) model.words.set(word, count)
  for (const label of ['good', 'spam'] as const) {
    model.totals[label] = Math.max(model.totals[label], totals[label])
    model.messages[label] = Math.max(model.messages[label], Math.floor(totals[label]))
  }
  return counts.size
}
