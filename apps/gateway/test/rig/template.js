import { execFileSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runCold } from './commands.js'

const ROOT = fileURLToPath(new URL('../../../../', import.meta.url))
const CACHE = join(ROOT, 'node_modules/.cache/postern')

function templateFolder() {
  const hash = createHash('sha256').update(
    `${process.getuid()} ${readFileSync(join(ROOT, 'package-lock.json'))}`,
  )
  for (const name of readdirSync(join(ROOT, 'prisma/migrations')))
    hash.update(name).update(readFileSync(join(ROOT, 'prisma/migrations', name, 'migration.sql')))
  return join(CACHE, hash.digest('hex').slice(0, 12))
}

/** Starts a data folder with a copy of an empty, migrated database, which saves seconds for each test file. */
export async function copyEmptyDatabase(dataDir) {
  const template = templateFolder()
  if (!existsSync(template)) {
    mkdirSync(CACHE, { recursive: true })
    const draft = mkdtempSync(join(CACHE, 'new-'))
    const { PATH, POSTERN_POSTGRES_BIN } = process.env
    const env = { PATH, POSTERN_POSTGRES_BIN, POSTERN_DATA_DIR: draft, POSTERN_DNS: 'off' }
    const { code, stderr } = await runCold({ args: ['tenant', 'list'], input: '', env })
    if (code !== 0) throw new Error(stderr)
    if (existsSync(template)) rmSync(draft, { recursive: true })
    else renameSync(draft, template)
  }
  mkdirSync(dataDir, { recursive: true, mode: 0o700 })
  execFileSync('cp', ['-a', join(template, 'postgres'), dataDir])
}
