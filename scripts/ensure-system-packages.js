// The tests use real peers. This installs them on Debian as root, and otherwise names them.
import { execFileSync } from 'node:child_process'
import { copyFileSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'

const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/sbin']
const has = (program) => folders.some((folder) => existsSync(join(folder, program)))

/** Installing Prometheus would start its service. From Debian 13 on, promtool has a package of its own. */
function unpackPromtool(options) {
  const cwd = mkdtempSync(join(tmpdir(), 'promtool-'))
  const hasOwnPackage = execFileSync('apt-cache', ['search', '--names-only', '^promtool$']).length > 0
  try {
    execFileSync('apt-get', ['download', '-qq', hasOwnPackage ? 'promtool' : 'prometheus'], {
      ...options,
      cwd,
    })
    execFileSync('dpkg-deb', ['--extract', readdirSync(cwd)[0], 'files'], { ...options, cwd })
    copyFileSync(join(cwd, 'files/usr/bin/promtool'), '/usr/local/bin/promtool')
  } finally {
    rmSync(cwd, { recursive: true })
  }
}

const mayInstall = process.getuid?.() === 0 && has('apt-get')
const hasWholeBrowser = has('chromium') || has('chromium-browser')

const missing = Object.entries({
  'chromium-headless-shell':
    Boolean(process.env.CHROMIUM_PATH) || has('chromium-headless-shell') || (hasWholeBrowser && !mayInstall),
  'clamav-daemon': has('clamd'),
  slapd: has('slapd'),
  systemd: has('systemd-analyze'),
  procmail: has('procmail'),
  freeradius: has('freeradius'),
  prometheus: has('promtool'),
  // Without it, `npm run faults` leaves PostgreSQL's clock alone, and says so.
  faketime: has('faketime') || !mayInstall,
})
  .filter(([, isThere]) => !isThere)
  .map(([name]) => name)

if (missing.length > 0 && mayInstall) {
  const options = { stdio: ['ignore', 2, 2], env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } }
  execFileSync('apt-get', ['update', '-qq'], options)
  const whole = missing.filter((name) => name !== 'prometheus')
  execFileSync('apt-get', ['install', '-y', '-qq', '--no-install-recommends', ...whole], options)
  if (missing.includes('prometheus')) unpackPromtool(options)
} else if (missing.length > 0) {
  console.error(`The tests need: ${missing.join(', ')}. On Debian: sudo apt-get install ${missing.join(' ')}`)
  process.exit(1)
}
