import { formatEntry, type ListEntry, phraseList } from '@postern/analyzers'
import { asciiJson } from '@postern/shared'
import { InputError } from '../errors.ts'
import type { NamedList } from './catalogue.ts'
import { ownerOf, storePlan } from './editing.ts'
import { refuseSecret } from './list-views.ts'
import { planAdditions } from './plan.ts'
import { LINES_OF_TITLE, type Row, readTable } from './table-file.ts'
import { atLine, isTidy, type Line, tidyLine } from './text-file.ts'
import { counted, type FileKind, type Reading, type TransferNeeds } from './transfer.ts'

const ENTRY_COLUMN = /^"?(e-?mail( address)?|address|domain|word|phrase|entry|pattern|sender)(e?s)?"?$/i
const POINTS_COLUMN = /^(points?|score|weight)$/i
const EMPTY_ROW = /^[,;|" ]+$/

const entryColumn = (cells: string[]): number => cells.findIndex((cell) => ENTRY_COLUMN.test(cell.trim()))

function sheetLine({ place, cells }: Row, entryAt: number, pointsAt: number): Line {
  const entry = cells[entryAt]
  const points = cells[pointsAt]?.replace(/^([+-]?\d+)[.,]00?$/, '$1')
  if (!entry) throw new InputError(`${place}: the entry is missing`)
  if (points && !/^([+-]?\d+|trust)$/i.test(points))
    throw new InputError(
      `${place}: "${points}" is not a whole number of points. If the file is a plain list, name it .txt.`,
    )
  return tidyLine(place, points ? `${entry}=${points}` : entry)
}

/** Without a header, a sheet has the entries in its first column, and any points in its second. */
function sheetLines({ file, ignore }: Reading): Line[] {
  const isHeader = (cells: string[]): boolean => entryColumn(cells) >= 0
  const rows = readTable(file, isHeader)
  const headAt = rows.slice(0, LINES_OF_TITLE).findIndex(({ cells }) => isHeader(cells))
  const head = rows[headAt]?.cells ?? ['entry', 'points']
  for (const { place, cells } of rows.slice(0, headAt + 1))
    ignore({ place, text: cells.join(' ').trim() }, 'It is the header, or above it.')
  const body = rows.slice(headAt + 1).filter(({ cells }) => cells.join() !== head.join())
  const wide = body.find(({ cells }) => cells.slice(head.length).some(Boolean))
  if (wide || body[0]?.cells.some((cell) => POINTS_COLUMN.test(cell)))
    throw new InputError(
      `${(wide ?? body[0])?.place}: the table needs a header that names all its columns, such as Entry, Points`,
    )
  const pointsAt = head.findIndex((title) => POINTS_COLUMN.test(title))
  for (const [at, title] of head.entries())
    if (title && at !== pointsAt && at !== entryColumn(head))
      ignore({ place: file.name, text: `The column ${title}` }, 'Postern has no use for it.')
  const lines = body.map((row) => sheetLine(row, entryColumn(head), pointsAt))
  const last = lines.at(-1)
  if (last && /^(grand )?(total|sum):?=/i.test(last.text))
    throw new InputError(
      `${last.place}: this could be an entry or the sheet’s sum. Delete the row, or move it up.`,
    )
  return lines
}

/** A list in a .MASTER or INI file may have that format's headings and comments. Elsewhere they could be entries. */
function entryLines(reading: Reading): readonly Line[] {
  const { file, ignore } = reading
  const lines = reading.lines.filter(({ text }) => !EMPTY_ROW.test(text))
  // A rule's commas and quotes are no table's.
  if (/\.[ct]sv$/i.test(file.name) && !lines.some(({ text }) => text.includes('={')))
    return sheetLines(reading)
  if (!/\.(master|ini)$/i.test(file.name)) return lines
  return lines.filter((line) => {
    const isHeading = /^\[[^\]]*\] *([;#].*)?$/.test(line.text)
    if (isHeading) ignore(line, 'It is a heading.')
    return !isHeading && !line.text.startsWith(';')
  })
}

export function parseEntry({ kind }: NamedList, line: Line): ListEntry {
  if (kind === phraseList && /^[^=]*[^=\s] *\t[+-]?\d+$/.test(line.raw?.trim() ?? ''))
    throw new InputError(
      `${line.place}: the number after the tab could be points or part of the phrase. Put = or a space before it.`,
    )
  // A ruled line or an empty row would match most mail.
  if (kind === phraseList && /^[-_,;|"`. ]+$/.test(line.text))
    throw new InputError(
      `${line.place}: "${line.text.slice(0, 40)}" is only punctuation. If you mean it, add its points, as in ---=50.`,
    )
  return atLine(line, kind.parse)
}

/** A rule may look for the very characters that reading a line tidies away, so its JSON gets them as escapes. */
export function exportedLine({ key, value }: ListEntry): string {
  if (!value.startsWith('{') || isTidy(value)) return formatEntry({ key, value })
  return formatEntry({ key, value: asciiJson(value) })
}

export function listKind(needs: TransferNeeds, list: NamedList): FileKind {
  return {
    isSecret: list.isSecret,
    async read(tx, reading) {
      const entries = entryLines(reading).map((line) => parseEntry(list, line))
      const layers = await needs.layers.layersOf(reading.scope)
      const additions = planAdditions(layers, list, entries, reading.replace)
      await storePlan(needs, tx, reading.scope, { lists: [additions] }, reading)
      return counted(entries.length, 'entry', 'entries')
    },
    async write(db, scope) {
      refuseSecret(list)
      const rows = await db.listEntry.findMany({ where: { layer: ownerOf(scope).layer, list: list.name } })
      return rows.flatMap(({ key, value }) => (value === null ? [] : exportedLine({ key, value }))).sort()
    },
  }
}
