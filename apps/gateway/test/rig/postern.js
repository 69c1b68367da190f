import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import argon2 from 'argon2'
import pg from 'pg'
import { BIN, runCold, runWarm } from './commands.js'
import { startMailServer } from './mail-server.js'
import { sendMail } from './smtp-client.js'
import { copyEmptyDatabase } from './template.js'

export { BIN }
export const PASSWORD = 'correct horse battery'
export const ACCOUNTS = '@example.org=1\nmaster=1\nann=2\nbob=2\n'

let hashOfPassword

/** A real installation in a temporary folder, driven through its command line and its sockets. */
export class Postern {
  folder = mkdtempSync(join(tmpdir(), 'postern-test-'))
  output = ''
  /** Gives each command a process of its own. */
  isCold = false

  constructor(env = {}) {
    this.env = {
      PATH: process.env.PATH,
      POSTERN_POSTGRES_BIN: process.env.POSTERN_POSTGRES_BIN ?? '',
      TMPDIR: this.folder,
      POSTERN_DATA_DIR: join(this.folder, 'data'),
      POSTERN_SMTP_LISTEN: '127.0.0.1:0',
      POSTERN_HTTP_LISTEN: '127.0.0.1:0',
      POSTERN_DNS: 'off',
      ...env,
    }
  }

  file(name, content) {
    writeFileSync(join(this.folder, name), content)
    return join(this.folder, name)
  }

  /** Resolves whatever the exit code. */
  attempt(args, input = '') {
    const run = this.isCold || args[0] === 'serve' ? runCold : runWarm
    return run({ args, input, env: this.env, cwd: this.folder })
  }

  async pipe(input, ...args) {
    const { code, stdout, stderr } = await this.attempt(args, input)
    if (code !== 0) throw new Error(stderr)
    return stdout
  }

  run(...args) {
    return this.pipe('', ...args)
  }

  async json(...args) {
    return JSON.parse(await this.run(...args, '--json'))
  }

  import(kind, text, ...args) {
    return this.pipe(text, 'import', '-', '--as', kind, ...args)
  }

  set(key, value, ...args) {
    return this.run('settings', 'set', key, JSON.stringify(value), ...args)
  }

  jail(user) {
    return this.json('jail', 'list', '--user', user)
  }

  async givePassword(email) {
    hashOfPassword ??= argon2.hash(PASSWORD, { memoryCost: 1024, timeCost: 1, parallelism: 1 })
    const update = 'UPDATE accounts SET "passwordHash" = $1 WHERE address = $2 AND "passwordHash" IS NULL'
    await this.sql(update, [await hashOfPassword, email])
  }

  send(mail) {
    return sendMail(this.smtpPort, mail)
  }

  async sql(text, values) {
    const connection = this.env.DATABASE_URL
      ? { connectionString: this.env.DATABASE_URL }
      : { host: join(this.env.POSTERN_DATA_DIR, 'postgres'), user: 'postern', database: 'postgres' }
    // Tests poll, and a new connection for each look costs more than all that they wait for.
    this.readers ??= new pg.Pool({ ...connection, max: 2, idleTimeoutMillis: 300, allowExitOnIdle: true }).on(
      'error',
      () => {},
    )
    if (/^\s*SELECT /.test(text) && !/\bpg_/.test(text)) return (await this.readers.query(text, values)).rows
    const client = new pg.Client(connection)
    await client.connect()
    return (await client.query(text, values).finally(() => client.end())).rows
  }

  /** Waits until nothing is on its way, so that a test can say what did not arrive. */
  async settle() {
    const due = `SELECT FROM graphile_worker.jobs WHERE run_at < now() + interval '3 seconds' AND task_identifier NOT IN ('daily', 'prune')`
    while ((await this.sql(due)).length > 0) await sleep(50)
  }

  async start(...args) {
    this.server = spawn(process.execPath, [BIN, 'serve', ...args], { env: this.env, cwd: this.folder })
    this.output = ''
    for (const stream of [this.server.stdout, this.server.stderr])
      stream.on('data', (data) => {
        this.output += data
      })
    while (!this.output.includes('Web client')) {
      if (this.server.exitCode !== null || this.server.signalCode) throw new Error(this.output)
      await sleep(25)
    }
    this.smtpPorts = /SMTP +(.*)/
      .exec(this.output)[1]
      .split(', ')
      .map((address) => Number(address.split(':').at(-1)))
    this.smtpPort = this.smtpPorts[0]
    this.url = /Web client +(\S+)/.exec(this.output)[1]
    return this
  }

  async stop(signal = 'SIGTERM') {
    if (this.server?.kill(signal)) await once(this.server, 'exit')
  }

  async destroy() {
    await this.stop()
    await this.mailServer?.close()
    const lock = join(this.env.POSTERN_DATA_DIR, 'postgres/postmaster.pid')
    for (let waited = 0; existsSync(lock) && waited < 200; waited++) await sleep(50)
    rmSync(this.folder, { recursive: true, force: true })
  }
}

/** A running gateway with accounts, in front of a mail server of its own. */
export async function startPostern({ accounts = ACCOUNTS, env, mailServer: options } = {}) {
  const mailServer = await startMailServer(options)
  const postern = new Postern({ POSTERN_RELAY: `127.0.0.1:${mailServer.port}`, ...env })
  postern.mailServer = mailServer
  if (!postern.env.DATABASE_URL) await copyEmptyDatabase(postern.env.POSTERN_DATA_DIR)
  await postern.start()
  if (accounts) await postern.import('accounts', accounts)
  return postern
}
