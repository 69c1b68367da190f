import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Logger, runMigrations } from 'graphile-worker'
import type { Pool, PoolClient } from 'pg'
import { InputError } from '../errors.ts'
import { packageFiles } from '../package-files.ts'

const MIGRATION_LOCK = 7_678_376_001
const OLDEST_POSTGRES = 15

async function applyMissing(client: PoolClient): Promise<void> {
  const version = await client.query<{ server_version: string }>('SHOW server_version')
  const major = Number.parseInt(version.rows[0]?.server_version ?? '', 10)
  if (major < OLDEST_POSTGRES)
    throw new InputError(`Postern needs PostgreSQL ${OLDEST_POSTGRES} or later; this is ${major}`)
  await client.query(
    'CREATE TABLE IF NOT EXISTS _migrations (name text PRIMARY KEY, at timestamptz NOT NULL DEFAULT now())',
  )
  const applied = (await client.query<{ name: string }>('SELECT name FROM _migrations')).rows.map(
    (row) => row.name,
  )
  const known = readdirSync(packageFiles.migrations).sort()
  const unknown = applied.find((name) => !known.includes(name))
  if (unknown)
    throw new InputError(`A newer Postern has changed this database (${unknown}). Upgrade this one.`)
  for (const name of known.filter((candidate) => !applied.includes(candidate))) {
    await client.query('BEGIN')
    await client.query(readFileSync(join(packageFiles.migrations, name, 'migration.sql'), 'utf8'))
    await client.query('INSERT INTO _migrations (name) VALUES ($1)', [name])
    await client.query('COMMIT')
  }
}

/** Brings the schema up to date, each migration in its own transaction and one process at a time. */
export async function migrate(pool: Pool): Promise<void> {
  const client = await pool.connect()
  try {
    await client.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK])
    await applyMissing(client)
    await runMigrations({ pgPool: pool, logger: new Logger(() => () => {}) })
  } finally {
    // Closing the connection frees the lock, and rolls back a migration that failed.
    client.release(true)
  }
}
