// The tests use real peers. This installs them on Debian as root, and otherwise names them.
import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin']
const has = (program) => folders.some((folder) => existsSync(join(folder, program)))

const missing = Object.entries({
  chromium: Boolean(process.env.CHROMIUM_PATH) || has('chromium') || has('chromium-browser'),
  'clamav-daemon': has('clamd'),
  slapd: has('slapd'),
  systemd: has('systemd-analyze'),
  procmail: has('procmail'),
  freeradius: has('freeradius'),
})
  .filter(([, isThere]) => !isThere)
  .map(([name]) => name)

if (missing.length > 0 && process.getuid?.() === 0 && has('apt-get')) {
  const options = { stdio: ['ignore', 2, 2], env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } }
  execFileSync('apt-get', ['update', '-qq'], options)
  execFileSync('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...missing], options)
} else if (missing.length > 0) {
  console.error(`The tests need: ${missing.join(', ')}. On Debian: sudo apt-get install ${missing.join(' ')}`)
  process.exit(1)
}
