import { readFileSync } from 'node:fs'
import { Command } from 'commander'
import { codeOf, InputError, messageOf } from '../errors.ts'
import { packageFiles } from '../package-files.ts'
import { auditCommand, passwdCommand, tenantsCommand } from './accounts.ts'
import { bundleCommand } from './bundles.ts'
import { evaluateCommand } from './evaluate.ts'
import { exportCommand, importCommand } from './files.ts'
import { jailCommand, trackCommand } from './jail.ts'
import { listsCommand } from './lists.ts'
import { modelsCommand } from './models.ts'
import { queueCommand } from './queue.ts'
import { routeCommand } from './routes.ts'
import { scanCommand } from './scan.ts'
import { blacklistsCommand, stateCommand } from './senders.ts'
import { serveCommand } from './serve.ts'
import { settingsCommand } from './settings.ts'
import { trainCommand } from './train.ts'

const COMMANDS = [
  serveCommand,
  importCommand,
  exportCommand,
  passwdCommand,
  settingsCommand,
  listsCommand,
  routeCommand,
  jailCommand,
  trackCommand,
  queueCommand,
  scanCommand,
  evaluateCommand,
  tenantsCommand,
  bundleCommand,
  stateCommand,
  blacklistsCommand,
  trainCommand,
  modelsCommand,
  auditCommand,
]

const { version, description } = JSON.parse(readFileSync(packageFiles.manifest, 'utf8'))
const program = new Command('postern').description(description).version(version)
for (const command of COMMANDS) program.addCommand(command)

// `postern … | head` is no fault, and a server outlives the reader of its output.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error
  })
}

try {
  await program.parseAsync()
} catch (error) {
  console.error(`postern: ${messageOf(error).trim()}`)
  if (!(error instanceof InputError) && process.env.POSTERN_DEBUG) console.error(error)
  process.exitCode = 1
}
