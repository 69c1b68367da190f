// Installs and builds what is missing. It runs before anything is installed, so it imports only Node.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

const STAMP = 'node_modules/.postern-installed'
const env = {
  ...process.env,
  npm_config_global: undefined,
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
run('node_modules/.bin/turbo', ['run', 'build', '--output-logs=errors-only'], 'pipe')
