import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { connect } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import pg from 'pg'
import { abandon, until } from './waiting.js'

const ROOT = fileURLToPath(new URL('../../', import.meta.url))
const OWN_NAME = 'fault runner'
const KEPT_OUTPUT = 4000

/** A copy of the built program, so that a fault can upgrade it, with its processes and its embedded database. */
export class Installation {
  /** Undefined while the gateway is down. */
  smtpPort
  #children = new Set()

  constructor(folder, env) {
    this.folder = folder
    this.env = env
    this.program = join(folder, 'program')
    this.cluster = join(env.POSTERN_DATA_DIR, 'postgres')
    for (const part of ['package.json', 'bin', 'apps/gateway/dist', 'apps/web/dist', 'prisma/migrations'])
      cpSync(join(ROOT, part), join(this.program, part), { recursive: true })
    symlinkSync(join(ROOT, 'node_modules'), join(this.program, 'node_modules'))
  }

  addMigration(name, sql) {
    const folder = join(this.program, 'prisma/migrations', name)
    mkdirSync(folder)
    writeFileSync(join(folder, 'migration.sql'), sql)
  }

  spawn(...args) {
    const options = { env: this.env, cwd: this.folder, stdio: ['ignore', 'pipe', 'pipe'] }
    const child = spawn(process.execPath, [join(this.program, 'bin/postern.js'), ...args], options)
    const command = { stdout: '', stderr: '', ended: once(child, 'close') }
    for (const name of ['stdout', 'stderr'])
      child[name].on('data', (data) => {
        command[name] = (command[name] + data).slice(-KEPT_OUTPUT)
      })
    command.end = async (signal) => {
      command.wasEnded = true
      child.kill(signal)
      return (await command.ended)[0]
    }
    this.#children.add(command)
    command.ended.then(() => this.#children.delete(command))
    return command
  }

  async run(...args) {
    const command = this.spawn(...args)
    const [code] = await command.ended
    if (code !== 0) throw new Error(`postern ${args.join(' ')} failed: ${command.stderr}`)
    return command.stdout
  }

  async start() {
    const gateway = this.spawn('serve')
    this.gateway = gateway
    gateway.ended.then(([code, signal]) => {
      this.smtpPort = undefined
      if (!gateway.wasEnded)
        abandon(new Error(`The gateway ended unasked (${signal ?? code}):\n${gateway.stderr}`))
    })
    const [, port] = await until('the gateway to start', () => /SMTP +\S+:(\d+)\n/.exec(gateway.stdout))
    this.smtpPort = Number(port)
  }

  async stop(signal) {
    this.smtpPort = undefined
    const code = await this.gateway.end(signal)
    if (signal === 'SIGTERM' && code !== 0)
      throw new Error(`The gateway stopped badly:\n${this.gateway.stderr}`)
  }

  /** The lock file is in the run's own folder, so the process is one that the run has caused. */
  postmasterId() {
    return Number.parseInt(readFileSync(join(this.cluster, 'postmaster.pid'), 'utf8'), 10)
  }

  /** Keeps PostgreSQL running without the gateway, as any command does. Returns the function that lets go. */
  async holdDatabase() {
    const keeper = connect(join(this.env.POSTERN_DATA_DIR, 'run/keeper.sock'))
    await once(keeper, 'data')
    return () => keeper.destroy()
  }

  /** What `work` locks stays locked until it ends. */
  async withConnection(work) {
    const client = new pg.Client({
      host: this.cluster,
      user: 'postern',
      database: 'postgres',
      application_name: OWN_NAME,
    })
    await client.on('error', () => {}).connect()
    return work(client).finally(() => client.end())
  }

  sql(text, values) {
    return this.withConnection(async (client) => (await client.query(text, values)).rows)
  }

  /** Whether one of Postern's sessions has changed something, has not committed it, and meets the condition. */
  async isHalfwayAt(condition) {
    const halfway = `SELECT FROM pg_stat_activity WHERE application_name <> $1 AND backend_xid IS NOT NULL AND (${condition})`
    return (await this.sql(halfway, [OWN_NAME])).length > 0
  }

  async close() {
    await Promise.all([...this.#children].map((command) => command.end('SIGKILL')))
    const lock = join(this.cluster, 'postmaster.pid')
    for (let waited = 0; existsSync(lock) && waited < 400; waited++) await sleep(50)
  }
}
