import { readFileSync } from 'node:fs'
import { Command } from 'commander'
import { cleanLine } from '../database/clean-text.ts'
import { codeOf, InputError, messageOf } from '../errors.ts'
import { packageFiles } from '../package-files.ts'
import { COMMANDS } from './commands.ts'

const { version, description } = JSON.parse(readFileSync(packageFiles.manifest, 'utf8'))
const program = new Command('postern').description(description).version(version)
const wanted = Object.entries(COMMANDS).filter(([name]) => name === process.argv[2])
for (const [, load] of wanted.length > 0 ? wanted : Object.entries(COMMANDS)) program.addCommand(await load())

// `postern … | head` is no fault, and a server outlives the reader of its output.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error
  })
}

try {
  await program.parseAsync()
} catch (error) {
  // It may quote a file or another server.
  const lines = messageOf(error).trim().split('\n')
  console.error(`postern: ${lines.map((line) => cleanLine(line, line.length)).join('\n')}`)
  if (!(error instanceof InputError) && process.env.POSTERN_DEBUG) console.error(error)
  process.exitCode = 1
}
