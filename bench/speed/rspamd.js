import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { freePort } from '../../e2e/peers/postfix.js'

const PROGRAM = '/usr/bin/rspamd'
/** Postern is measured without DNS, so these are off as well. */
const NEEDS_NETWORK = 'arc asn dkim dmarc fuzzy_check greylist hfilter mx_check rbl rspamd_update spf'.split(
  ' ',
)
const COMPILE_SECONDS = 120

export const hasRspamd = existsSync(PROGRAM) && process.getuid() === 0

function configuration({ http, milter, controller }, home) {
  return {
    ...Object.fromEntries(NEEDS_NETWORK.map((name) => [`${name}.conf`, 'enabled = false;'])),
    // Its maps are fetched by name, so a resolver that never answers keeps it at home.
    'options.inc': 'dns { nameserver = ["127.0.0.1:9"]; timeout = 0.01; retransmits = 1; }',
    'actions.conf': 'reject = null; greylist = null;',
    'logging.inc': `type = "file"; filename = "${home}/log"; level = "info";`,
    'worker-normal.inc': `bind_socket = "127.0.0.1:${http}"; count = 2;`,
    'worker-proxy.inc': `bind_socket = "127.0.0.1:${milter}"; count = 2; upstream "local" { self_scan = yes; }`,
    'worker-controller.inc': `bind_socket = "127.0.0.1:${controller}";`,
  }
}

/** Lends `work` the ports of a private, untrained Rspamd with its shipped rules. */
export async function withRspamd(work) {
  const home = mkdtempSync(join(tmpdir(), 'postern-rspamd-'))
  const ports = { http: await freePort(), milter: await freePort(), controller: await freePort() }
  const files = configuration(ports, home)
  const folders = ['LOCAL_CONFDIR', 'DBDIR', 'RUNDIR', 'LOGDIR'].map((name) => `--var=${name}=${home}`)
  mkdirSync(join(home, 'local.d'))

  /** Until it has compiled its patterns, and stored them, it scans far below its real speed. */
  async function start() {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(home, 'local.d', name), text)
    return spawn(PROGRAM, ['--no-fork', '--insecure', ...folders], { stdio: 'ignore' })
  }
  const stop = (server) => server.kill() && once(server, 'exit')
  const isCompiled = () =>
    existsSync(`${home}/log`) &&
    /hyperscan database of \d+ regexps has been loaded/.test(readFileSync(`${home}/log`, 'latin1'))

  let server = await start()
  try {
    for (let waited = 0; !isCompiled(); waited++) {
      if (waited === COMPILE_SECONDS || server.exitCode !== null) throw new Error('Rspamd did not get ready')
      await sleep(1000)
    }
    // Again, without a log line for each message.
    await stop(server)
    files['logging.inc'] = 'level = "error";'
    server = await start()
    await sleep(8000)
    return await work(ports)
  } finally {
    await stop(server)
    rmSync(home, { recursive: true })
  }
}
