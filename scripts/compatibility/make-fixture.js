// Makes compatibility/fixtures/VERSION: a backup of a small installation, and what it must still say when opened.
// A backup holds its tables as text, so any later PostgreSQL can load it.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { Postern } from '../../apps/gateway/test/rig/postern.js'
import { ANN, FIXTURES } from '../../apps/gateway/test/rig/stored-data.js'
import { addLogins, addMail, addModels, addRoster, addSettings } from './furnishing.js'

const { version } = JSON.parse(readFileSync('package.json', 'utf8'))
const folder = join(FIXTURES, version)
if (existsSync(folder) && !process.argv.includes('--force')) {
  console.error(`${folder} exists. Raise the version; or, if it is not yet released, add --force.`)
  process.exit(1)
}

const UNSETTLED = `SELECT FROM deliveries WHERE attempts = 0 UNION ALL SELECT FROM pending_lessons
  UNION ALL SELECT FROM search_texts WHERE words IS NULL`

const postern = new Postern()
try {
  await postern.start()
  const commands = [...(await addRoster(postern)), ...(await addSettings(postern))]
  const mail = await addMail(postern)
  commands.push(...(await addModels(postern)), ['jail', 'list', '--json', '--user', ANN])
  const logins = await addLogins(postern)
  while ((await postern.sql(UNSETTLED)).length > 0) await sleep(100)
  await postern.stop()

  const outputs = []
  for (const args of commands) {
    const text = await postern.run(...args)
    outputs.push({ args, output: args.includes('--json') ? JSON.parse(text) : text })
  }
  const model = await postern.run('model', 'export', '--tenant', 'default')
  mkdirSync(folder, { recursive: true })
  await postern.run('backup', join(folder, 'postern.backup'))
  writeFileSync(join(folder, 'model.json.gz'), gzipSync(model))
  writeFileSync(join(folder, 'expected.json'), `${JSON.stringify({ outputs, mail, logins }, null, 2)}\n`)
  console.log(`Wrote ${folder}.`)
} finally {
  await postern.destroy()
}
