import { join } from 'node:path'
import { startPostgres } from '../../src/database/postgres-process.ts'
import { Postern } from './postern.js'
import { copyEmptyDatabase } from './template.js'

/** A PostgreSQL that no gateway owns. Each of its databases belongs to a role that is no superuser. */
export async function startDatabaseServer() {
  const host = new Postern()
  const dataDir = host.env.POSTERN_DATA_DIR
  await copyEmptyDatabase(dataDir)
  const postgres = startPostgres(dataDir, host.env.POSTERN_POSTGRES_BIN)
  await postgres.ready
  return {
    async createDatabase(name) {
      await host.sql(`CREATE ROLE ${name} LOGIN`)
      await host.sql(`CREATE DATABASE ${name} OWNER ${name}`)
      return `postgresql://${name}@localhost/${name}?host=${join(dataDir, 'postgres')}`
    },
    async destroy() {
      postgres.stop()
      await host.destroy()
    },
  }
}
