import { formatEntry, type ListEntry, phraseList } from '@postern/analyzers'
import { InputError } from '../errors.ts'
import type { NamedList } from './catalogue.ts'
import { ownerOf, storePlan } from './editing.ts'
import { refuseSecret } from './list-views.ts'
import { planAdditions } from './plan.ts'
import { LINES_OF_TITLE, readTable } from './table-file.ts'
import { atLine, isTidy, type Line, tidyLine } from './text-file.ts'
import { counted, type FileKind, type Reading, type TransferNeeds } from './transfer.ts'

const FIRST_COLUMN = /^"?(e-?mail( address)?|address|domain|word|phrase|entry|pattern|sender)(e?s)?"?$/i

const isHeader = ([first = '']: string[]): boolean => FIRST_COLUMN.test(first.trim())

/** A sheet has the entries in its first column, and any points in its second. */
function sheetLines({ file, ignore }: Reading): Line[] {
  const rows = readTable(file, isHeader)
  const headAt = rows.slice(0, LINES_OF_TITLE).findIndex(({ cells }) => isHeader(cells))
  for (const { place, cells } of rows.slice(0, headAt + 1))
    ignore({ place, text: cells.join(' ').trim() }, 'It is the header, or above it.')
  return rows.slice(headAt + 1).map(({ place, cells }) => {
    const [entry, points, ...rest] = cells.slice(cells.findIndex(Boolean))
    if (rest.some(Boolean) || (points && !/^([+-]?\d+|trust)$/i.test(points)))
      throw new InputError(
        `${place}: expected an entry, and at most its points in the next column. If the file is a plain list, name it .txt.`,
      )
    return tidyLine(place, points ? `${entry}=${points}` : `${entry}`)
  })
}

/** A list in a .MASTER or INI file may have that format's headings and comments. Elsewhere they could be entries. */
function entryLines(reading: Reading): readonly Line[] {
  const { file, lines, ignore } = reading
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
  return atLine(line, kind.parse)
}

/** A rule may look for the very characters that reading a line tidies away, so its JSON gets them as escapes. */
export function exportedLine({ key, value }: ListEntry): string {
  if (!value.startsWith('{') || isTidy(value)) return formatEntry({ key, value })
  const escapeOf = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`
  return formatEntry({ key, value: value.replace(/[^ -~]/g, escapeOf) })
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
