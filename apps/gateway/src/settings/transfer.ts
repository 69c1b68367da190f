import type { ImportReport } from '@postern/shared'
import { DIRECTORY } from '../database/changes.ts'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import { ownerOf } from './editing.ts'
import { encodingOf, WESTERN } from './file-encoding.ts'
import type { Scope } from './layers.ts'

import { type Line, readLines } from './text-file.ts'

export interface Reading {
  scope: Scope
  file: { name: string; bytes: Buffer }
  lines: readonly Line[]
  replace: boolean
  /** The command line is, and so is an operator's login. */
  isOperator: boolean
  /** Puts a line that has no effect in the report. */
  ignore(line: Line, why: string): void
}

/** Something that `import` reads and `export` prints. */
export interface FileKind {
  /** Changes nothing outside `tx`, which a preview rolls back. Returns a few words on what there is now. */
  read(tx: Transaction, reading: Reading): Promise<string>
  write(db: Transaction, scope: Scope): Promise<string[]>
  isSecret?: boolean | undefined
  isOperatorOnly?: boolean
  hasHeadings?: boolean
  /** Another kind exports what it reads, or there is nothing to export. */
  isImportOnly?: boolean
}

export type TransferNeeds = Pick<
  Services,
  'database' | 'catalogue' | 'layers' | 'secrets' | 'changes' | 'hosts'
>

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`

export function tenantOf({ tenantId, accountId }: Scope): string {
  if (!tenantId || accountId)
    throw new InputError('This file belongs to a tenant: leave out --user and --installation')
  return tenantId
}

export function tenantKind(
  read: (tx: Transaction, tenantId: string, reading: Reading) => Promise<string>,
  write: (db: Transaction, tenantId: string) => Promise<string[]>,
): FileKind {
  return {
    read: (tx, reading) => read(tx, tenantOf(reading.scope), reading),
    write: (db, scope) => write(db, tenantOf(scope)),
  }
}

/** Carries a preview's report out of the transaction, and so rolls it back. */
class Previewed extends Error {
  report: ImportReport | undefined
}

/** In an INI file a line means something only with its heading, so each gets it. */
function underHeadings(lines: readonly string[]): readonly string[] {
  let heading = ''
  return lines.flatMap((line) => {
    if (!line.startsWith('[')) return `${heading} ${line}`
    heading = line
    return []
  })
}

function missingFrom(others: readonly string[], lines: readonly string[]): string[] {
  const known = new Set(others)
  return lines.filter((line) => !known.has(line))
}

/** All of a file or nothing. A preview does the same work, and then undoes it. */
export async function importFile(
  { database, changes }: TransferNeeds,
  kind: FileKind,
  { name, bytes }: { name: string; bytes: Buffer },
  { isPreview, ...options }: Pick<Reading, 'scope' | 'replace' | 'isOperator'> & { isPreview?: boolean },
): Promise<ImportReport> {
  const lines = readLines(name, bytes)
  const { scope } = options
  // Its neighbours among the code pages cannot be told from it, so the guess is never silent.
  const guess = encodingOf(bytes) === WESTERN ? '; read as Windows-1252, so check its accents' : ''
  async function read(tx: Transaction): Promise<ImportReport> {
    const snapshot = async (): Promise<readonly string[]> => {
      const written = kind.isSecret ? [] : await kind.write(tx, scope)
      return kind.hasHeadings ? underHeadings(written) : written
    }
    const before = await snapshot()
    // A failed export leaves an empty file, which must not wipe anything.
    if (lines.length === 0 && !bytes.includes('#') && (before.length > 0 || kind.isSecret))
      throw new InputError(`${name} is empty. To import nothing on purpose, put a # comment in it.`)
    const ignored: ImportReport['ignored'] = []
    const ignore: Reading['ignore'] = ({ place, text }, why) => ignored.push({ place, text, why })
    const summary = await kind.read(tx, { ...options, file: { name, bytes }, lines, ignore })
    const after = await snapshot()
    const report = {
      summary: summary + guess,
      added: missingFrom(before, after),
      removed: missingFrom(after, before),
      ignored,
    }
    if (isPreview) throw Object.assign(new Previewed(), { report })
    return report
  }
  try {
    const report = await database.transaction(read)
    changes.emit('change', ownerOf(scope).layer)
    if (!scope.accountId) changes.emit('change', DIRECTORY)
    return report
  } catch (error) {
    if (error instanceof Previewed && error.report) return error.report
    throw error
  }
}
