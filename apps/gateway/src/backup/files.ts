import { randomUUID } from 'node:crypto'
import { open, rename, rm, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'

export const DRAFT = /\.[0-9a-f-]{36}\.part$/

/** The file is its owner's alone, and appears only when it is whole and on the disk. */
export async function writePrivately(path: string, content: Buffer | AsyncIterable<Buffer>): Promise<void> {
  const draft = `${path}.${randomUUID()}.part`
  try {
    await writeFile(draft, content, { flag: 'wx', mode: 0o600, flush: true })
    await rename(draft, path)
  } finally {
    await rm(draft, { force: true })
  }
  const folder = await open(dirname(path))
  await folder.sync().finally(() => folder.close())
}
