import { parse } from 'csv-parse/sync'
import { InputError, messageOf } from '../errors.ts'
import { decodeFile } from './file-encoding.ts'

export interface Row {
  place: string
  cells: string[]
}

const DELIMITERS = [',', ';', '\t', '|']
export const ANY_DELIMITER = /[,;\t|]/
export const LINES_OF_TITLE = 10

/** The header's own, or else the one that the first lines have most of outside quotes. */
function delimiterOf(lines: readonly string[], isHeader: (cells: string[]) => boolean): string {
  const header = lines.find((line) => isHeader(line.split(ANY_DELIMITER)))
  const sample = (header ?? lines.join('\n')).replace(/"[^"]*"/g, '')
  return DELIMITERS.toSorted((a, b) => sample.split(b).length - sample.split(a).length)[0] ?? ','
}

/** Without the marks by which a spreadsheet is told that a cell is text. */
function plainCell(cell: string): string {
  return cell
    .trim()
    .replace(/^=?"(.*)"$/s, '$1')
    .replace(/^'/, '')
    .trim()
    .normalize('NFC')
}

/** The rows of a sheet as spreadsheets save it, without empty ones and comments. */
export function readTable(
  { name, bytes }: { name: string; bytes: Buffer },
  isHeader: (cells: string[]) => boolean,
): Row[] {
  const text = decodeFile(name, bytes)
    .replace(/[\u200b\ufeff]/g, '')
    .replace(/\r\n?/g, '\n')
    .replace(/[^\S\n\t]/g, ' ')
  const rows: Row[] = []
  try {
    parse(text, {
      delimiter: delimiterOf(text.split('\n', 3 * LINES_OF_TITLE), isHeader),
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      on_record(cells: string[], { lines }) {
        rows.push({ place: `${name}, line ${lines}`, cells: cells.map(plainCell) })
        return null
      },
    })
  } catch (error) {
    throw new InputError(`${name} is not a table that Postern can read: ${messageOf(error)}`)
  }
  return rows.filter(
    ({ cells }) => cells.some(Boolean) && (isHeader(cells) || !/^(#|sep=)/i.test(cells[0] ?? '')),
  )
}
