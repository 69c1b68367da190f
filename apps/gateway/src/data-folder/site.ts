import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Environment } from '../environment.ts'
import { formatHostPort } from '../host-port.ts'
import { runFolder } from './sockets.ts'

/** The base of links in mail. Never taken from a request, whose Host header a stranger chooses. */
export interface Site {
  url(): Promise<string>
  /** The server notes where it listens, because a command may run without its variables. */
  remember(url: string): Promise<void>
}

export function createSite({ publicUrl, httpListen, httpsFiles, dataDir }: Environment): Site {
  const file = (): string => join(runFolder(dataDir), 'url')
  return {
    url: async () =>
      publicUrl ??
      readFile(file(), 'utf8').catch(
        () => `${httpsFiles ? 'https' : 'http'}://${formatHostPort(httpListen)}`,
      ),
    remember: (url) => writeFile(file(), url),
  }
}
