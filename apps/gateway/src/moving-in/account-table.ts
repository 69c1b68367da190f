import { InputError } from '../errors.ts'
import { ANY_DELIMITER, LINES_OF_TITLE, type Row, readTable } from '../settings/table-file.ts'
import type { Line } from '../settings/text-file.ts'
import type { Reading } from '../settings/transfer.ts'
import known from './account-columns.json' with { type: 'json' }

type Column = keyof typeof known.columns
export type AccountRow = Partial<Record<Column, string>> & { place: string }

export const plainName = (text: string): string => text.toLowerCase().replace(/[^a-z0-9]/g, '')

function columnOf(cells: readonly string[], column: Column): number {
  const names = cells.map((cell) => (cell.includes('@') ? '' : plainName(cell)))
  return known.columns[column].map((name) => names.indexOf(name)).find((index) => index >= 0) ?? -1
}

const isHeader = (cells: readonly string[]): boolean => columnOf(cells, 'address') >= 0

/** Whether it is a table and not accounts.conf, in which every line has an `=`. */
export function isTable({ file, lines }: Reading): boolean {
  const start = lines.slice(0, LINES_OF_TITLE).filter(({ text }) => !/^"?sep=/i.test(text))
  const others = start.filter(({ text }) => !text.includes('='))
  if (others.some(({ raw, text }) => isHeader((raw ?? text).split(ANY_DELIMITER)))) return true
  return (
    others.length > 0 &&
    (/\.[ct]sv$/i.test(file.name) ||
      (others.length === start.length && others.every(({ text }) => text.includes('@'))))
  )
}

/** Without a header nothing but the address is certain: a column of ones could make everyone a master. */
function readBareTable(rows: readonly Row[], { file }: Reading): AccountRow[] {
  const wide = rows.find(({ cells }) => cells.filter(Boolean).length > 1)
  if (wide || rows.length === 0)
    throw new InputError(
      `${wide?.place ?? file.name}: the table needs a header that names its columns, such as Email, Type, Aliases`,
    )
  return rows.map(({ place, cells }) => ({ place, address: cells.find(Boolean) ?? '' }))
}

export function readAccountTable(reading: Reading): AccountRow[] {
  const rows = readTable(reading.file, isHeader)
  const headAt = rows.slice(0, LINES_OF_TITLE).findIndex(({ cells }) => isHeader(cells))
  const head = rows[headAt]
  if (!head) return readBareTable(rows, reading)
  const lineOf = ({ place }: Row, text: string): Line => ({ place, text })
  for (const row of rows.slice(0, headAt))
    reading.ignore(lineOf(row, row.cells.find(Boolean) ?? ''), 'It is above the header.')
  // The keys are those of the imported object.
  const places = (Object.keys(known.columns) as Column[]).map(
    (column) => [column, columnOf(head.cells, column)] as const,
  )
  head.cells.forEach((title, index) => {
    if (title === '' || places.some(([, place]) => place === index)) return
    const why = /passw/i.test(title)
      ? 'Passwords are not imported: invite people to choose their own.'
      : 'Postern has no use for it.'
    reading.ignore(lineOf(head, `The column ${title}`), why)
  })
  return rows.slice(headAt + 1).flatMap(({ place, cells }) => {
    if (cells.join() === head.cells.join()) return []
    if (cells.slice(head.cells.length).some(Boolean))
      throw new InputError(
        `${place}: it has more cells than the header. Put quotes around a cell that holds several addresses.`,
      )
    return { place, ...Object.fromEntries(places.map(([column, index]) => [column, cells[index]])) }
  })
}
