import { readFileSync } from 'node:fs'
import { createInterface } from 'node:readline/promises'
import { Writable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { cleanLine } from '../database/clean-text.ts'
import { codeOf, InputError, messageOf } from '../errors.ts'
import { decodeFile } from '../settings/file-encoding.ts'

type Cell = string | number | null

/** JSON leaves the upper control characters as they are, and a terminal obeys some of them. */
export function toTerminalJson(value: unknown, indent?: number): string {
  const escapeOf = (sign: string): string => `\\u${sign.charCodeAt(0).toString(16).padStart(4, '0')}`
  return JSON.stringify(value, null, indent).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escapeOf)
}

export function printJson(value: unknown): void {
  console.log(toTerminalJson(value, 2))
}

/** For lines that hold text from a message, a file or another server. */
export function printLines(...lines: string[]): void {
  for (const line of lines) console.log(cleanLine(line, 2000))
}

/** Cells are cleaned, so that nothing from a message can steer the terminal. */
export function printTable<Row>(
  rows: readonly Row[],
  columns: Record<string, (row: Row) => Cell>,
  whenEmpty: string,
): void {
  if (rows.length === 0) {
    console.log(whenEmpty)
    return
  }
  const lines = [
    Object.keys(columns),
    ...rows.map((row) => Object.values(columns).map((cell) => cleanLine(String(cell(row) ?? ''), 200))),
  ]
  const widths = Object.keys(columns).map((_, column) =>
    lines.reduce((width, line) => Math.max(width, line[column]?.length ?? 0), 0),
  )
  for (const line of lines)
    console.log(
      line
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
}

export function printRows<Row>(
  json: boolean | undefined,
  ...table: Parameters<typeof printTable<Row>>
): void {
  if (json) printJson(table[0])
  else printTable(...table)
}

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
}

/** `-` is standard input. */
export async function readInput(path: string): Promise<Buffer> {
  try {
    // For a small file, four trips to the thread pool cost several times the reading.
    return path === '-' ? await buffer(process.stdin) : readFileSync(path)
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${READ_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`)
  }
}

export async function readText(path: string): Promise<string> {
  return decodeFile(path, await readInput(path))
}

async function askUnseen(question: string): Promise<string> {
  process.stderr.write(question)
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() })
  const prompt = createInterface({ input: process.stdin, output: nowhere, terminal: true })
  prompt.once('SIGINT', () => process.exit(130))
  const answer = await prompt.question('')
  prompt.close()
  process.stderr.write('\n')
  return answer
}

/** From a prompt, twice; or the first line of standard input. Never an argument, which others could see. */
export async function readPassword(): Promise<string> {
  if (!process.stdin.isTTY) return (await readText('-')).split(/\r?\n/)[0] ?? ''
  const password = await askUnseen('Password: ')
  if (password !== (await askUnseen('Again: '))) throw new InputError('The two passwords differ')
  return password
}

export interface Progress {
  step(): void
  end(): void
}

/** A bar on standard error, for a terminal only, and only once the work has lasted a moment. */
export function showProgress(label: string, total: number): Progress {
  let done = 0
  let drawnAt = performance.now()
  const draw = (text: string): boolean => process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`)
  return {
    step() {
      done++
      if (performance.now() - drawnAt < 200) return
      drawnAt = performance.now()
      draw(`${label} [${'#'.repeat(Math.floor((30 * done) / total)).padEnd(30)}] ${done}/${total}`)
    },
    end: () => void draw(''),
  }
}
