// A small process that runs the embedded PostgreSQL for as long as any Postern process is connected to
// it. The server and commands can so start and end in any order, and none takes the database from another.
import { readFileSync } from 'node:fs'
import type { Socket } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { claimSocket, runFolder } from '../data-folder/sockets.ts'
import { messageOf } from '../errors.ts'
import { type PostgresProcess, postgresLog, startPostgres } from './postgres-process.ts'

/** Long enough for an earlier PostgreSQL on this folder to finish stopping. */
const FIRST_START_MS = 30_000
const RESTART_PAUSE_MS = 500
const UNCLAIMED_MS = 10_000

const [dataDir = '', postgresBin] = process.argv.slice(2)
const server = await claimSocket(join(runFolder(dataDir), 'keeper.sock'))
if (!server) process.exit(0)

const users = new Set<Socket>()
let postgres: PostgresProcess | undefined
let status: string | undefined
let isStopping = false

function announce(news: string): void {
  if (status === undefined) for (const user of users) user.write(`${news}\n`)
  status = news
}

async function stopIfUnused(): Promise<void> {
  if (users.size > 0 || isStopping) return
  isStopping = true
  server?.close()
  postgres?.stop()
  await postgres?.ended
  process.exit(0)
}

server.on('connection', (socket) => {
  users.add(socket)
  if (status) socket.write(`${status}\n`)
  const leave = async (): Promise<void> => {
    users.delete(socket)
    await stopIfUnused()
    // The last user's socket closes only with this process, so it knows when the folder is at rest.
    if (!isStopping) socket.destroy()
  }
  socket.on('end', leave).on('error', leave).resume()
})
setTimeout(stopIfUnused, UNCLAIMED_MS)

async function runPostgres(): Promise<void> {
  postgres = startPostgres(dataDir, postgresBin)
  if (await postgres.ready) announce('ready')
  await postgres.ended
  if (!status && performance.now() > FIRST_START_MS)
    throw new Error(readFileSync(postgresLog(dataDir), 'utf8').slice(-400))
}

while (!isStopping && (status === undefined || status === 'ready')) {
  try {
    await runPostgres()
  } catch (error) {
    // Once it has run, it is tried for good: a full disk or a lack of memory passes.
    if (!status) announce(messageOf(error).replace(/\s+/g, ' '))
  }
  await sleep(RESTART_PAUSE_MS)
}
