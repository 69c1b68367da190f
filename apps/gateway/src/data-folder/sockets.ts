import { mkdirSync, openSync, rmSync } from 'node:fs'
import { connect, createServer, type Server, type Socket } from 'node:net'
import { join } from 'node:path'
import { codeOf, InputError, messageOf } from '../errors.ts'

/** A Unix socket's path has at most 103 bytes on some systems; this leaves room for its name. */
const LONGEST_FOLDER = 75

/** Makes the data folder's private corner for sockets. */
export function runFolder(dataDir: string): string {
  const folder = join(dataDir, 'run')
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 })
  } catch (error) {
    throw new InputError(
      `Cannot use the data folder ${dataDir}: ${messageOf(error)}. Set POSTERN_DATA_DIR to one that you can write.`,
    )
  }
  return shortPath(folder)
}

/** A name for the folder that is short enough for sockets in it, for as long as this process lives. */
export function shortPath(folder: string): string {
  if (Buffer.byteLength(folder) <= LONGEST_FOLDER) return folder
  if (process.platform === 'linux') return `/proc/self/fd/${openSync(folder, 'r')}`
  throw new InputError(
    `The path ${folder} is too long for a Unix socket. Set POSTERN_DATA_DIR to a shorter one.`,
  )
}

/** Undefined when nobody listens there. */
export function dial(path: string): Promise<Socket | undefined> {
  return new Promise((resolve, reject) => {
    const socket = connect(path, () => resolve(socket))
    socket.on('error', (error) => (codeOf(error) === 'EACCES' ? reject(error) : resolve(undefined)))
  })
}

function listen(path: string): Promise<Server | undefined> {
  return new Promise((resolve, reject) => {
    const server = createServer({ allowHalfOpen: true })
    server.once('error', (error) => (codeOf(error) === 'EADDRINUSE' ? resolve(undefined) : reject(error)))
    server.listen(path, () => resolve(server))
  })
}

/** A lock that dies with its process. Undefined when a living process holds it. */
export async function claimSocket(path: string): Promise<Server | undefined> {
  const server = await listen(path)
  if (server) return server
  const holder = await dial(path)
  holder?.destroy()
  if (holder) return undefined
  rmSync(path, { force: true })
  return listen(path)
}
