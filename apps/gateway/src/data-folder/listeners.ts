import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { HostPort } from '../host-port.ts'
import { dial, runFolder } from './sockets.ts'

export interface Listeners {
  smtp: HostPort[]
  http: HostPort
}

/** For commands, which may run without the server's variables. */
export function rememberListeners(dataDir: string, listeners: Listeners): Promise<void> {
  return writeFile(join(runFolder(dataDir), 'listeners.json'), JSON.stringify(listeners))
}

/** Undefined unless a server runs on this data folder. */
export async function runningListeners(dataDir: string): Promise<Listeners | undefined> {
  const folder = runFolder(dataDir)
  const server = await dial(join(folder, 'serve.sock'))
  server?.destroy()
  return server && JSON.parse(await readFile(join(folder, 'listeners.json'), 'utf8'))
}
