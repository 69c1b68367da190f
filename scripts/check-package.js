// Installs the package into an empty folder, and checks that it passes mail, jails spam and serves the web client.
// With --all USER, as root: from the tarball and from the last commit's git URL, as root and as USER.
import assert from 'node:assert/strict'
import { execFileSync, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, chownSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { startMailServer } from '../apps/gateway/test/rig/mail-server.js'
import { GTUBE, sendMail } from '../apps/gateway/test/rig/smtp-client.js'
import { LICENCES_FILE } from './licences.js'

const ROOT = fileURLToPath(new URL('..', import.meta.url))
const { all: otherUser } = parseArgs({ options: { all: { type: 'string' } } }).values
const scratch = mkdtempSync(join(tmpdir(), 'postern-package-'))
chmodSync(scratch, 0o755)

const run = (command, args, options) =>
  execFileSync(command, args, { encoding: 'utf8', stdio: 'pipe', ...options })

/** An empty folder, and the options with which a process runs there as that user. */
function placeFor(user) {
  const cwd = mkdtempSync(join(scratch, 'install-'))
  const outside = Object.entries(process.env).filter(([name]) => !/^(npm_|POSTERN_|DATABASE_URL)/.test(name))
  // Prisma's install script, which a git install runs, would download an engine that Postern never uses.
  const env = { ...Object.fromEntries(outside), PRISMA_SCHEMA_ENGINE_BINARY: process.execPath }
  if (!user) return { cwd, env }
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(run('id', [flag, user])))
  const home = join(scratch, 'home')
  mkdirSync(home, { recursive: true })
  for (const folder of [cwd, home]) chownSync(folder, uid, gid)
  return { cwd, uid, gid, env: { ...env, HOME: home } }
}

/** With the checkout's versions, npm finds everything in its cache and asks the registry nothing. */
function pinVersions({ cwd }) {
  const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json')))
  const needed = Object.entries(packages).filter(
    ([path, { dev, link }]) => path.startsWith('node_modules/') && !dev && !link,
  )
  writeFileSync(
    join(cwd, 'package-lock.json'),
    JSON.stringify({ lockfileVersion: 3, packages: Object.fromEntries(needed) }),
  )
}

function install(source, place) {
  writeFileSync(join(place.cwd, 'package.json'), '{}', { mode: 0o644 })
  if (place.uid) chownSync(join(place.cwd, 'package.json'), place.uid, place.gid)
  run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', source], place)
  return join(place.cwd, 'node_modules/.bin/postern')
}

function whereItListens(server) {
  return new Promise((resolve, reject) => {
    let output = ''
    server.once('close', () => reject(new Error(output)))
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', (data) => {
        output += data
        const [, port, url] = /SMTP +\S+:(\d+)\s+Web client +(\S+)/.exec(output) ?? []
        if (url) resolve({ port: Number(port), url })
      })
  })
}

async function checkWebClient(url) {
  const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text()
  const script = await fetch(new URL(/<script[^>]+src="([^"]+)"/.exec(page)[1], url))
  assert.match(script.headers.get('content-type'), /javascript/)
  assert.equal((await fetch(`${url}/healthz`)).status, 200)
}

/** A misspelt directive is only a warning to systemd, so any word about the unit counts as a failure. */
function checkUnit(path) {
  const { status, stderr, error } = spawnSync('systemd-analyze', ['verify', path], { encoding: 'utf8' })
  assert.equal(status, 0, error ?? stderr)
  assert.doesNotMatch(stderr, /postern/)
}

function checkLicences(root) {
  const licencesIn = (app) => readFileSync(join(root, 'apps', app, 'dist', LICENCES_FILE), 'utf8')
  assert.match(licencesIn('gateway'), /^zod .*\n\nMIT License/m)
  assert.match(licencesIn('web'), /^react .*\n\nMIT License/m)
}

async function check(postern, place) {
  const mailServer = await startMailServer()
  const env = {
    PATH: process.env.PATH,
    POSTERN_DATA_DIR: join(place.cwd, 'data'),
    POSTERN_SMTP_LISTEN: '127.0.0.1:0',
    POSTERN_HTTP_LISTEN: '127.0.0.1:0',
    POSTERN_RELAY: `127.0.0.1:${mailServer.port}`,
    POSTERN_DNS: 'off',
  }
  const options = { ...place, env }
  const server = spawn(postern, ['serve'], options)
  const exit = once(server, 'exit')
  try {
    const { port, url } = await whereItListens(server)
    run(postern, ['import', '-', '--as', 'accounts'], { ...options, input: '@example.org=1\nann=1\n' })
    await sendMail(port, { subject: 'An offer', body: GTUBE })
    await sendMail(port, { subject: 'The minutes' })
    await mailServer.next('The minutes')
    const jail = JSON.parse(run(postern, ['jail', 'list', '--user', 'ann@example.org', '--json'], options))
    assert.deepEqual(
      jail.map(({ subject }) => subject),
      ['An offer'],
    )
    assert.equal(mailServer.messages.length, 1)
    await checkWebClient(url)
  } finally {
    server.kill()
    await Promise.all([exit, mailServer.close()])
  }
}

try {
  const [{ filename }] = JSON.parse(
    run('npm', ['pack', '--json', '--pack-destination', scratch], { cwd: ROOT }),
  )
  for (const user of otherUser ? [undefined, otherUser] : [undefined]) {
    for (const kind of otherUser ? ['tarball', 'git URL'] : ['tarball']) {
      const place = placeFor(user)
      const repository = join(place.cwd, 'postern.git')
      if (!otherUser) pinVersions(place)
      if (kind === 'git URL') {
        run('git', ['clone', '--bare', '--depth=1', `file://${ROOT}`, repository])
        // Git refuses a repository that is someone else's.
        if (user) run('chown', ['-R', user, repository])
      }
      const postern = install(
        kind === 'tarball' ? join(scratch, filename) : `git+file://${repository}`,
        place,
      )
      await check(postern, place)
      checkLicences(join(place.cwd, 'node_modules/postern'))
      checkUnit(join(place.cwd, 'node_modules/postern/packaging/postern.service'))
      console.log(`Installed from the ${kind}${user ? ` as ${user}` : ''}, it works.`)
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
