// Installs and builds what is missing. It runs before anything is installed, so it imports only Node.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const STAMP = 'node_modules/.postern-installed'
const TURBO = 'node_modules/.bin/turbo'
const env = {
  ...process.env,
  // As npm's `prepare` this inherits the outer command's flags, which are not meant for the install below.
  npm_config_global: undefined,
  npm_config_location: undefined,
  npm_config_dry_run: undefined,
  npm_config_install_links: undefined,
  TURBO_TELEMETRY_DISABLED: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
}

function run(command, args, stdio) {
  const { status, error, stdout, stderr } = spawnSync(command, args, { env, stdio, encoding: 'utf8' })
  if (status === 0) return
  console.error(
    `${stdout ?? ''}${stderr ?? ''}\n${command} ${args.join(' ')} failed${error ? `: ${error.message}` : ''}`,
  )
  process.exit(1)
}

const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')
// As `prepare`, it may run at the end of an install that npm has just made.
const isJustInstalled =
  process.env.npm_lifecycle_event === 'prepare' &&
  ['ci', 'install'].includes(process.env.npm_command) &&
  existsSync(TURBO)
if (isJustInstalled) writeFileSync(STAMP, lock)
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== lock) {
  console.error('Installing dependencies…')
  // No dependency needs its install script, and Prisma's would download an engine that Postern never uses.
  run(
    'npm',
    ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error'],
    ['ignore', 2, 2],
  )
  writeFileSync(STAMP, lock)
  console.error('Building…')
}
run(TURBO, ['run', 'build', '--output-logs=errors-only'], 'pipe')
