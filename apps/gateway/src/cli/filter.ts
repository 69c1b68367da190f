import { Command } from 'commander'
import { messageOf } from '../errors.ts'
import type { LayerOptions } from './context.ts'
import { readInput } from './terminal.ts'

/** From sysexits.h: the mail server keeps the message, and tries again. */
const TEMPORARY_FAILURE = 75

const write = (bytes: Buffer): Promise<void> =>
  new Promise((resolve, reject) =>
    process.stdout.write(bytes, (error) => (error ? reject(error) : resolve())),
  )

async function filter(options: LayerOptions): Promise<void> {
  const input = await readInput('-')
  // Loaded only now, so that even a broken installation passes the mail on.
  const output = await import('./filter-marks.ts')
    .then(({ withMarks }) => withMarks(input, options))
    .catch((error) => {
      if (options.defer) throw error
      console.error(`postern: ${messageOf(error)}; the message is passed on unchanged`)
      return input
    })
  await write(output)
}

export const filterCommand = new Command('filter')
  .description(
    'copy a message from standard input to standard output with Postern’s headers, for procmail, maildrop or Sieve',
  )
  .option('--user <address>', 'with this user’s settings and lists; without it, the shipped defaults')
  .option('--tenant <name>', 'with this tenant’s settings')
  .option('--sb-class', 'also add X-SBClass')
  .option('--defer', 'on a failure, exit 75 rather than pass the message on unchanged')
  .exitOverride(({ exitCode }) => process.exit(exitCode && TEMPORARY_FAILURE))
  .action((options: LayerOptions) =>
    filter(options).catch((error) => {
      console.error(`postern: ${messageOf(error)}`)
      process.exitCode = TEMPORARY_FAILURE
    }),
  )
