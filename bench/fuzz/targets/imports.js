// Whole imports, previewed in a real database: what a parser lets through, PostgreSQL must take.
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { chooseTenant } from '../../../apps/gateway/src/accounts/tenants.ts'
import { readEnvironment } from '../../../apps/gateway/src/environment.ts'
import { openServices } from '../../../apps/gateway/src/services.ts'
import { fileKinds, kindOfFile } from '../../../apps/gateway/src/settings/file-kinds.ts'
import { importFile } from '../../../apps/gateway/src/settings/transfer.ts'
import { SAMPLE_FILES } from '../../../apps/gateway/test/rig/sample-files.js'

const FILES = { ...SAMPLE_FILES, 'BadWords.MASTER': '[BadWords]\n; ours\ndéjà vu*=50\n\\#1 offer\n' }

let opened

async function open() {
  const folder = mkdtempSync(join(tmpdir(), 'postern-fuzz-'))
  const environment = readEnvironment({ POSTERN_DATA_DIR: folder, POSTERN_DNS: 'off' })
  const services = await openServices(environment, 'silent')
  const kinds = fileKinds(services)
  const scope = { tenantId: (await chooseTenant(services.database.prisma, undefined)).id }
  function bring(name, bytes, isPreview) {
    const options = { scope, replace: bytes.length % 2 === 0, isOperator: true, isPreview }
    return importFile(services, kinds.get(kindOfFile(name, kinds)), { name, bytes }, options)
  }
  await bring('accounts.conf', Buffer.from(FILES['accounts.conf']), false)
  return { folder, services, bring }
}

async function close() {
  const { folder, services } = (await opened) ?? {}
  opened = undefined
  await services?.close()
  if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
}

function targetFor(name) {
  async function run(bytes) {
    opened ??= open()
    await (await opened).bring(name, bytes, true)
  }
  const samples = name === 'staff.csv' ? [`${FILES[name]}boss@one.example,1,,yes\n`] : [FILES[name]]
  return { samples, run, close }
}

export const targets = Object.fromEntries(
  Object.keys(FILES).map((name) => [`import/${name}`, targetFor(name)]),
)
