import { spawn } from 'node:child_process'
import type { Socket } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { ClientConfig } from 'pg'
import { dial, runFolder, shortPath } from '../data-folder/sockets.ts'
import { packageFiles } from '../package-files.ts'
import { clusterFolder, postgresLog } from './postgres-process.ts'

export interface EmbeddedDatabase {
  connection: ClientConfig
  /** PostgreSQL stops if no other process uses it. */
  release(): Promise<void>
}

const POLL_MS = 20
const POLLS_A_KEEPER = 150
const MOST_KEEPERS = 10

function firstLine(socket: Socket): Promise<string | undefined> {
  return new Promise((resolve) => {
    socket.once('data', (data) => resolve(data.toString().trim()))
    socket.once('close', () => resolve(undefined))
  })
}

async function joinKeeper(dataDir: string, path: string, postgresBin = ''): Promise<Socket> {
  for (let poll = 0; poll < POLLS_A_KEEPER * MOST_KEEPERS; poll++) {
    const socket = await dial(path)
    const status = socket && (await firstLine(socket))
    if (socket && status === 'ready') return socket
    socket?.destroy()
    if (status) throw new Error(`The embedded PostgreSQL did not start: ${status}`)
    if (poll % POLLS_A_KEEPER === 0) {
      // Detached, so that Ctrl-C reaches only Postern, which still needs its database to stop cleanly.
      const options = { detached: true, stdio: 'ignore', cwd: '/', env: { PATH: process.env.PATH } } as const
      spawn(process.execPath, [packageFiles.databaseKeeper, dataDir, postgresBin], options).unref()
    }
    await sleep(POLL_MS)
  }
  throw new Error(`The embedded PostgreSQL did not start. See ${postgresLog(dataDir)}.`)
}

/** Starts the PostgreSQL in the data folder, or joins the one that runs there. */
export async function startEmbedded(dataDir: string, postgresBin?: string): Promise<EmbeddedDatabase> {
  const path = join(runFolder(dataDir), 'keeper.sock')
  let socket = await joinKeeper(dataDir, path, postgresBin)
  let isReleased = false

  async function rejoin(): Promise<void> {
    if (isReleased) return
    try {
      socket = await joinKeeper(dataDir, path, postgresBin)
      if (isReleased) socket.destroy()
      socket.once('close', rejoin)
    } catch {
      // Senders get 451 meanwhile, and each failed query is logged.
      setTimeout(rejoin, 1000).unref()
    }
  }
  socket.once('close', rejoin)

  return {
    connection: {
      host: shortPath(clusterFolder(dataDir)),
      port: 5432,
      user: 'postern',
      database: 'postgres',
      ssl: false,
    },
    async release() {
      isReleased = true
      if (!socket.destroyed) await new Promise((resolve) => socket.end().once('close', resolve))
    },
  }
}
