import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import type { ClientBase, Pool } from 'pg'
import { writePrivately } from '../data-folder/files.ts'
import { keysFolder } from '../data-folder/keys.ts'
import { loadSecretKey, ownKey, readKeyRecord, SECRET_KEY_FILE } from '../data-folder/secret-key.ts'
import { copyOut } from '../database/copy.ts'
import { appliedMigrations, refuseNewerSchema } from '../database/migrate.ts'
import type { Environment } from '../environment.ts'
import { codeOf, InputError, messageOf } from '../errors.ts'
import { packageFiles } from '../package-files.ts'
import { pack, type Section } from './archive.ts'
import { readJobs } from './jobs.ts'
import type { Manifest } from './manifest.ts'
import { COPY_SESSION, findSequences, findTables, quote } from './schema.ts'

const WRITE_FAULTS: Record<string, string> = {
  ENOENT: 'there is no such folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
}

function readKeys(dataDir: string): Manifest['keys'] {
  const folder = keysFolder(dataDir)
  const names = (existsSync(folder) ? readdirSync(folder) : []).filter(
    (name) => /^\w[\w.-]*$/.test(name) && name !== SECRET_KEY_FILE && statSync(join(folder, name)).isFile(),
  )
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'base64')]))
}

async function describe(client: ClientBase, environment: Environment): Promise<Manifest> {
  const migrations = await appliedMigrations(client)
  if (migrations.length === 0)
    throw new InputError(
      'This database is empty. Give the command the server’s POSTERN_DATA_DIR or DATABASE_URL.',
    )
  refuseNewerSchema(migrations)
  const tables = await findTables(client)
  // A migration now waits for the backup, and cannot change a table under it.
  await client.query(`LOCK ${tables.map(({ name }) => quote(name)).join()} IN ACCESS SHARE MODE`)
  const isKeyRecorded = tables.some(({ name }) => name === 'secret_key') && (await readKeyRecord(client))
  const key = isKeyRecorded ? await loadSecretKey(client, environment) : ownKey(environment)
  return {
    version: JSON.parse(readFileSync(packageFiles.manifest, 'utf8')).version,
    madeAt: new Date().toISOString(),
    migrations,
    tables,
    sequences: await findSequences(client),
    secretKey: key === undefined ? undefined : { text: key, isGiven: environment.secretKey !== undefined },
    keys: readKeys(environment.dataDir),
  }
}

async function* sectionsOf(client: ClientBase, manifest: Manifest): AsyncGenerator<Section> {
  yield [Buffer.from(JSON.stringify(manifest))]
  for (const { name, columns } of manifest.tables)
    yield copyOut(client, `COPY ${quote(name)} (${columns.map(quote).join()}) TO STDOUT`)
  yield readJobs(client)
}

/** The bytes of a backup. It is one snapshot, which holds up no mail. */
export async function* streamBackup(pool: Pool, environment: Environment): AsyncGenerator<Buffer> {
  const client = await pool.connect()
  try {
    await client.query(COPY_SESSION)
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY')
    yield* pack(sectionsOf(client, await describe(client, environment)))
  } finally {
    client.release(true)
  }
}

/** Returns the file's size. An earlier file of that name stays until the new one is whole. */
export async function writeBackup(pool: Pool, environment: Environment, path: string): Promise<number> {
  if (existsSync(path) && !statSync(path).isFile())
    throw new InputError(`Cannot write ${path}: it is not a plain file. For a pipe, use - as the name.`)
  try {
    await writePrivately(path, streamBackup(pool, environment))
  } catch (error) {
    if (error instanceof InputError) throw error
    throw new InputError(`Cannot write ${path}: ${WRITE_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`)
  }
  return statSync(path).size
}
