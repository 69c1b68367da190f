import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Logger, runMigrations } from 'graphile-worker'
import type { ClientBase, Pool } from 'pg'
import { InputError } from '../errors.ts'
import { packageFiles } from '../package-files.ts'
import type { Changes } from './changes.ts'

const MIGRATION_LOCK = 7_678_376_001
const OLDEST_POSTGRES = 15
/** The topic by which running nodes hear of a migration. */
const SCHEMA = 'schema'

type Queries = Pick<Pool, 'query'>

export const knownMigrations = (): string[] => readdirSync(packageFiles.migrations).sort()

export function migrationText(name: string): string {
  return readFileSync(join(packageFiles.migrations, name, 'migration.sql'), 'utf8')
}

export async function appliedMigrations(db: Queries): Promise<string[]> {
  const isSetUp = (await db.query(`SELECT WHERE to_regclass('_migrations') IS NOT NULL`)).rowCount
  if (!isSetUp) return []
  const { rows } = await db.query<{ name: string }>('SELECT name FROM _migrations')
  return rows.map((row) => row.name).sort()
}

export function refuseNewerSchema(applied: readonly string[], known = knownMigrations()): void {
  const unknown = applied.find((name) => !known.includes(name))
  if (unknown)
    throw new InputError(`A newer Postern has changed this database (${unknown}). Upgrade this one.`)
}

/** The caller holds a transaction. */
export async function applyMigration(client: ClientBase, name: string): Promise<void> {
  await client.query(
    'CREATE TABLE IF NOT EXISTS _migrations (name text PRIMARY KEY, at timestamptz NOT NULL DEFAULT now())',
  )
  await client.query(migrationText(name))
  await client.query('INSERT INTO _migrations (name) VALUES ($1)', [name])
  await client.query(`NOTIFY postern_change, '${SCHEMA}'`)
}

export function migrateJobs(pool: Pool): Promise<void> {
  return runMigrations({ pgPool: pool, logger: new Logger(() => () => {}) })
}

/** One process at a time changes the schema, and no other opens the database meanwhile. */
export async function withSchemaLock<T>(pool: Pool, work: (client: ClientBase) => Promise<T>): Promise<T> {
  const client = await pool.connect()
  try {
    const version = await client.query<{ server_version: string }>('SHOW server_version')
    const major = Number.parseInt(version.rows[0]?.server_version ?? '', 10)
    if (major < OLDEST_POSTGRES)
      throw new InputError(`Postern needs PostgreSQL ${OLDEST_POSTGRES} or later; this is ${major}`)
    await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK])
    return await work(client)
  } finally {
    // Closing the connection frees the lock, and rolls back a change that failed.
    client.release(true)
  }
}

/** Brings the schema up to date, each migration in its own transaction. */
export function migrate(pool: Pool): Promise<void> {
  return withSchemaLock(pool, async (client) => {
    const applied = await appliedMigrations(client)
    refuseNewerSchema(applied)
    for (const name of knownMigrations().filter((candidate) => !applied.includes(candidate))) {
      await client.query('BEGIN')
      await applyMigration(client, name)
      await client.query('COMMIT')
    }
    await migrateJobs(pool)
  })
}

/** Resolves once a newer Postern has migrated the database under this process. */
export function whenOutdated(db: Queries, changes: Changes): Promise<InputError> {
  // Read now, since an upgrade replaces the files under a running process.
  const known = knownMigrations()
  return new Promise((resolve) => {
    changes.on('change', async (topic) => {
      if (topic !== undefined && topic !== SCHEMA) return
      try {
        refuseNewerSchema(await appliedMigrations(db), known)
      } catch (error) {
        // A database that is away causes another notice when it returns.
        if (error instanceof InputError) resolve(error)
      }
    })
  })
}
