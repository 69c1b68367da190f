import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runWarm } from '../../apps/gateway/test/rig/commands.js'
import { BASE, READER } from '../../apps/gateway/test/rig/slapd.js'
import { copyEmptyDatabase } from '../../apps/gateway/test/rig/template.js'
import { createClock } from './clock.js'
import { hasPrivateMounts, mountDisk } from './disk.js'
import { Installation } from './installation.js'
import { Ledger } from './ledger.js'
import { PEST } from './mail.js'
import { startMailServer } from './mail-server.js'
import { startClamd, startDirectory, startDns } from './peers.js'

async function configure({ installation: { env, folder }, clamd, directory }) {
  async function run(input, ...args) {
    const { code, stderr } = await runWarm({ args, input, env, cwd: folder })
    if (code !== 0) throw new Error(`postern ${args.join(' ')} failed: ${stderr}`)
  }
  const settings = {
    'antivirus.clamd': clamd.address,
    'scanning.deadlineSeconds': 2,
    'scanning.dnsSeconds': 0.5,
    'smtp.maxConnectionsPerAddress': 100,
  }
  for (const [key, value] of Object.entries(settings))
    await run('', 'settings', 'set', key, JSON.stringify(value), '--installation')
  await run('@example.org=1\nmaster=1\nann=2\nbob=2\ncleo=2\n', 'import', '-', '--as', 'accounts')
  await run('', 'list', 'add', 'spammers', `@${PEST.domain}`, '--user', PEST.listedBy)
  await run('firm.test:Staff=2\n@example.org=firm.test\n', 'import', '-', '--as', 'ldap')
  writeFileSync(join(folder, 'ca.pem'), directory.ca)
  const server = ['--preset', 'openldap', '--servers', `ldap://${directory.address}`, '--ca-file', 'ca.pem']
  const reader = ['--base-dn', BASE, '--bind-dn', READER.bindDn, '--password']
  await run(READER.secret, 'ldap', 'set', 'firm.test', ...server, ...reader)
  await run('', 'ldap', 'sync', 'firm.test')
}

/** A running gateway with its peers, all on loopback. What must be ended is pushed onto `closers`. */
export async function setUp({ seed, messages }, closers) {
  const own = (thing) => {
    closers.push(() => thing.close())
    return thing
  }
  const folder = mkdtempSync(join(tmpdir(), 'postern-faults-'))
  closers.push(() => rmSync(folder, { recursive: true, force: true }))
  const dataDir = join(folder, 'data')
  const disk = hasPrivateMounts() ? own(mountDisk(dataDir, 300 + Math.ceil(messages / 40))) : undefined
  await copyEmptyDatabase(dataDir)
  const ledger = new Ledger()
  const clock = own(createClock())
  const mailServer = own(await startMailServer(ledger))
  const dns = own(await startDns())
  const clamd = await startClamd(folder)
  const directory = own(await startDirectory(folder))
  const installation = own(
    new Installation(folder, {
      ...clock.env,
      TMPDIR: folder,
      POSTERN_DATA_DIR: dataDir,
      POSTERN_POSTGRES_BIN: process.env.POSTERN_POSTGRES_BIN ?? '',
      POSTERN_SMTP_LISTEN: '127.0.0.1:0',
      POSTERN_HTTP_LISTEN: '127.0.0.1:0',
      POSTERN_RELAY: mailServer.address,
      POSTERN_DNS: dns.address,
      POSTERN_PLUGINS: fileURLToPath(new URL('./plugin.js', import.meta.url)),
    }),
  )
  const world = { seed, ledger, disk, clock, mailServer, dns, clamd, directory, installation }
  await Promise.all([installation.start(), configure(world)])
  return world
}
