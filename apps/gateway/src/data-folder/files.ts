import { randomUUID } from 'node:crypto'
import { closeSync, fsyncSync, openSync } from 'node:fs'
import { rename, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'

export const DRAFT = /\.[0-9a-f-]{36}\.part$/

/** Until this is done, a power cut can lose a new file's name, and so the file. */
export function syncFolder(path: string): void {
  const folder = openSync(path, 'r')
  try {
    fsyncSync(folder)
  } finally {
    closeSync(folder)
  }
}

/** The file is its owner's alone, and appears only when it is whole and on the disk. */
export async function writePrivately(path: string, content: Buffer | AsyncIterable<Buffer>): Promise<void> {
  const draft = `${path}.${randomUUID()}.part`
  try {
    await writeFile(draft, content, { flag: 'wx', mode: 0o600, flush: true })
    await rename(draft, path)
  } finally {
    await rm(draft, { force: true })
  }
  syncFolder(dirname(path))
}
