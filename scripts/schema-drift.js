// Applies the migrations to a scratch database, and prints the SQL that would still be needed to reach
// prisma/schema.prisma: the next migration. Exits 1 if there is any.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { PrismaPg } from '@prisma/adapter-pg'
import { bindMigrationAwareSqlAdapterFactory, ColumnTypeEnum } from '@prisma/driver-adapter-utils'
import * as schemaEngine from '@prisma/schema-engine-wasm/schema_engine_bg'
import pg from 'pg'

const CHAR_TYPE = 18
/** The catalogue's "char" and name types, which the adapter refuses, and the text types that stand in. */
const AS_TEXT = { [CHAR_TYPE]: 25, 19: 25, 1002: 1009, 1003: 1009 }

function loadEngine() {
  const script = createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm/schema_engine_bg')
  const module = new WebAssembly.Module(readFileSync(script.replace(/js$/, 'wasm')))
  const instance = new WebAssembly.Instance(module, { './schema_engine_bg.js': schemaEngine })
  schemaEngine.__wbg_set_wasm(instance.exports)
  instance.exports.__wbindgen_start?.()
  globalThis.PRISMA_WASM_PANIC_REGISTRY = { set_message: console.error }
}

async function catalogueAdapter(pool) {
  let charColumns = []
  const query = pool.query.bind(pool)
  pool.query = async (...args) => {
    const result = await query(...args)
    const fields = result.fields ?? []
    charColumns = fields.flatMap((field, index) => (field.dataTypeID === CHAR_TYPE ? [index] : []))
    for (const field of fields) field.dataTypeID = AS_TEXT[field.dataTypeID] ?? field.dataTypeID
    return result
  }
  const factory = new PrismaPg(pool)
  const adapter = await factory.connect()
  const queryRaw = adapter.queryRaw.bind(adapter)
  adapter.queryRaw = async (statement) => {
    const result = await queryRaw(statement)
    for (const index of charColumns) result.columnTypes[index] = ColumnTypeEnum.Character
    return result
  }
  factory.connect = async () => adapter
  return bindMigrationAwareSqlAdapterFactory(factory)
}

async function missingSql(pool) {
  loadEngine()
  const content = readFileSync('prisma/schema.prisma', 'utf8')
  const files = [{ path: 'schema.prisma', content }]
  const options = { datamodels: [['schema.prisma', content]] }
  const engine = await schemaEngine.SchemaEngine.new(options, () => {}, await catalogueAdapter(pool))
  const { stdout, exitCode } = await engine.diff({
    from: { tag: 'schemaDatasource', files, configDir: '.' },
    to: { tag: 'schemaDatamodel', files },
    script: true,
    exitCode: true,
    filters: { externalTables: ['public._migrations'], externalEnums: [] },
  })
  return exitCode === 0 ? '' : stdout
}

execFileSync(process.execPath, ['scripts/ensure-built.js'], { stdio: 'inherit' })
const { migrate, startEmbedded } = await import('../apps/gateway/dist/tools.js')
const folder = mkdtempSync(join(tmpdir(), 'postern-schema-'))
const embedded = await startEmbedded(folder, process.env.POSTERN_POSTGRES_BIN)
const pool = new pg.Pool(embedded.connection)
try {
  await migrate(pool)
  const sql = await missingSql(pool)
  console.log(sql || 'The migrations match the Prisma schema.')
  process.exitCode = sql ? 1 : 0
} finally {
  await pool.end()
  await embedded.release()
  rmSync(folder, { recursive: true })
}
