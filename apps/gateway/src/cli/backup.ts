import { type FileHandle, mkdtemp, open, rm, stat, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { Command } from 'commander'
import type { Pool } from 'pg'
import { streamBackup, writeBackup } from '../backup/backup.ts'
import { openBackup, restore } from '../backup/restore.ts'
import { backupStatus, runScheduledBackup } from '../backup/scheduled.ts'
import { openDatabase } from '../database/database.ts'
import { type Environment, readEnvironment } from '../environment.ts'
import { codeOf, InputError, messageOf } from '../errors.ts'
import type { Services } from '../services.ts'
import { withServices } from './context.ts'
import { printRows } from './terminal.ts'

const wrote = (path: string, bytes: number): string =>
  `Wrote ${path} (${bytes.toLocaleString('en')} bytes). It holds all mail and keys: keep it private.`

async function withUnmigrated(work: (pool: Pool, environment: Environment) => Promise<void>): Promise<void> {
  const environment = readEnvironment()
  const database = await openDatabase(environment, (pool) => pool.query('SELECT 1'))
  await work(database.pool, environment).finally(database.close)
}

async function backUpTo(file: string): Promise<void> {
  if (file === '-' && process.stdout.isTTY) throw new InputError('Send the output to a file or a pipe')
  await withUnmigrated(async (pool, environment) => {
    if (file === '-') await pipeline(streamBackup(pool, environment), process.stdout, { end: false })
    else console.log(wrote(file, await writeBackup(pool, environment, file)))
  })
}

async function backUpToFolder(services: Services): Promise<void> {
  const run = await runScheduledBackup(services, 'now')
  if (!run) throw new InputError('Another backup is under way')
  if (run.error) throw new InputError(run.error)
  console.log(wrote(run.path, run.bytes))
}

async function listRuns(services: Services, json: boolean | undefined): Promise<void> {
  printRows(
    json,
    (await backupStatus(services)).runs,
    {
      Started: (run) => run.startedAt,
      Node: (run) => run.node,
      Bytes: (run) => run.bytes,
      Result: (run) => run.error ?? run.path,
    },
    'No scheduled backup has been made. See `postern settings set backup.enabled true --installation`.',
  )
}

export const backupCommand = new Command('backup')
  .description('write everything to one file, while mail flows')
  .argument('[file]', 'where to write; - is standard output')
  .option('--now', 'make the scheduled kind of backup, in its folder')
  .option('--list', 'list the latest scheduled backups')
  .option('--json', 'with --list: print JSON')
  .action(
    (file: string | undefined, { now, list, json }: { now?: boolean; list?: boolean; json?: boolean }) => {
      if ([file, now, list].filter(Boolean).length !== 1)
        throw new InputError('Give one of: a file, --now, --list')
      if (file) return backUpTo(file)
      return withServices((services) => (now ? backUpToFolder(services) : listRuns(services, json)))
    },
  )

/** A backup is read twice, first to check it, so standard input is kept in a file that has no name. */
async function spoolInput(): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'postern-'))
  const file = await open(join(folder, 'input'), 'w+', 0o600).finally(() => rm(folder, { recursive: true }))
  await writeFile(file, process.stdin)
  return file
}

async function openInput(path: string): Promise<FileHandle> {
  try {
    if (path === '-') return await spoolInput()
    if (!(await stat(path)).isFile())
      throw new Error('it is not a plain file. For a pipe, use - as the name.')
    return await open(path)
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'there is no such file' : messageOf(error)
    throw new InputError(`Cannot read ${path}: ${cause}`)
  }
}

export const restoreCommand = new Command('restore')
  .description('replace the database and the keys with a backup’s')
  .argument('<file>', 'the backup; - is standard input')
  .option('--force', 'even if this installation has data, which is then lost')
  .option('--check', 'only check that the file is whole')
  .action(async (path: string, { force = false, check }: { force?: boolean; check?: boolean }) => {
    const file = await openInput(path)
    try {
      const backup = await openBackup(file, path === '-' ? 'The input' : path)
      const title = `backup of ${backup.manifest.madeAt}, from Postern ${backup.manifest.version}`
      if (check) return console.log(`The ${title}, is whole.`)
      await withUnmigrated((pool, environment) => restore(pool, environment, backup, force))
      console.log(`Restored the ${title}.`)
    } finally {
      await file.close()
    }
  })
