import { type FileHandle, mkdir } from 'node:fs/promises'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import type { ClientBase, Pool } from 'pg'
import { writePrivately } from '../data-folder/files.ts'
import { keysFolder } from '../data-folder/keys.ts'
import { loadSecretKey, RESTORED_KEY_FILE, recordKey } from '../data-folder/secret-key.ts'
import { copyIn } from '../database/copy.ts'
import {
  appliedMigrations,
  applyMigration,
  knownMigrations,
  migrateJobs,
  withSchemaLock,
} from '../database/migrate.ts'
import { isServerRunning } from '../delivery/job-runner.ts'
import type { Environment } from '../environment.ts'
import { InputError, messageOf } from '../errors.ts'
import { damaged, type NextSection, unpack } from './archive.ts'
import { replaceJobs } from './jobs.ts'
import { type Manifest, manifestSchema } from './manifest.ts'
import { COPY_SESSION, dropSchema, findTables, quote, withoutKeysAndTriggers } from './schema.ts'

export interface Backup {
  manifest: Manifest
  nextSection: NextSection
}

/** A tenant or a key that a first command made in passing is nothing to lose. */
const TABLES_THAT_COUNT = [
  'domains',
  'accounts',
  'messages',
  'settings',
  'list_entries',
  'routes',
  'access_rules',
  'models',
]

/** Refuses a file that is damaged, or too new. It touches no database. */
export async function openBackup(file: FileHandle, name: string): Promise<Backup> {
  const nextSection = await unpack(file, name)
  const first = await json(nextSection()).catch((error) => {
    throw error instanceof InputError ? error : damaged(name, 'its manifest is not JSON')
  })
  const known = knownMigrations()
  // Asked first, since a newer manifest may differ in other ways too.
  const migrations = manifestSchema.pick({ migrations: true }).safeParse(first).data?.migrations
  if (migrations?.some((migration) => !known.includes(migration)))
    throw new InputError(`${name} was made by a newer Postern. Upgrade this one first.`)
  const manifest = manifestSchema.safeParse(first).data
  if (!manifest) throw damaged(name, 'its manifest is not a backup’s')
  return { manifest, nextSection }
}

async function refuseIfUsed(client: ClientBase): Promise<void> {
  for (const { name } of await findTables(client)) {
    if (
      TABLES_THAT_COUNT.includes(name) &&
      (await client.query(`SELECT FROM ${quote(name)} LIMIT 1`)).rowCount
    )
      throw new InputError('This installation already has data. Add --force to replace all of it.')
  }
}

/** Builds the schema as it was at the backup, fills it, and then migrates it like any other. */
async function load(client: ClientBase, { manifest, nextSection }: Backup): Promise<void> {
  for (const name of manifest.migrations) await applyMigration(client, name)
  const names = manifest.tables.map(({ name }) => name)
  await withoutKeysAndTriggers(client, names, async () => {
    await client.query(`TRUNCATE ${names.map(quote).join()}`)
    for (const { name, columns } of manifest.tables)
      await copyIn(client, `COPY ${quote(name)} (${columns.map(quote).join()}) FROM STDIN`, nextSection())
  })
  for (const { name, value } of manifest.sequences)
    await client.query('SELECT setval($1, $2)', [quote(name), value])
  await replaceJobs(client, nextSection())
  for (const name of knownMigrations())
    if (!manifest.migrations.includes(name)) await applyMigration(client, name)
  await client.query(`ANALYZE ${(await findTables(client)).map(({ name }) => quote(name)).join()}`)
}

function writeKey({ dataDir }: Environment, name: string, bytes: Buffer): Promise<void> {
  return writePrivately(join(keysFolder(dataDir), name), bytes)
}

/** One transaction: if anything fails, the database stays as it was. */
export async function restore(
  pool: Pool,
  environment: Environment,
  backup: Backup,
  force: boolean,
): Promise<void> {
  const { secretKey } = backup.manifest
  if (secretKey && environment.secretKey !== undefined && environment.secretKey !== secretKey.text)
    throw new InputError(
      'POSTERN_SECRET_KEY is not the key of this backup. Unset it and restore again; `postern key show` then prints the right one.',
    )
  await withSchemaLock(pool, async (client) => {
    if (await isServerRunning(client))
      throw new InputError('Postern is running on this database. Stop every node, then restore.')
    if (!force) await refuseIfUsed(client)
    await mkdir(keysFolder(environment.dataDir), { recursive: true, mode: 0o700 })
    await migrateJobs(pool)
    const known = knownMigrations()
    const isNewer = (await appliedMigrations(client)).some((name) => !known.includes(name))
    if (isNewer && !force)
      throw new InputError('A newer Postern has used this database. Add --force to replace all of it.')
    await client.query(COPY_SESSION)
    try {
      await client.query('BEGIN')
      await dropSchema(client, isNewer)
      await load(client, backup)
      if (secretKey) {
        // A key that its owner kept out of the database stays out of it.
        const isGiven = secretKey.isGiven || environment.secretKey !== undefined
        await recordKey(client, secretKey.text, Boolean(environment.databaseUrl) && !isGiven)
        if (environment.secretKey === undefined)
          await writeKey(environment, RESTORED_KEY_FILE, Buffer.from(secretKey.text))
      }
      await client.query('COMMIT')
    } catch (error) {
      throw new InputError(`The backup could not be restored, and nothing was changed: ${messageOf(error)}`)
    }
    // This moves the restored key into its place.
    if (secretKey) await loadSecretKey(client, environment)
    for (const [name, text] of Object.entries(backup.manifest.keys))
      await writeKey(environment, name, Buffer.from(text, 'base64'))
  })
}
