import { createReadStream } from 'node:fs'
import { open, readdir, readFile, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { Readable } from 'node:stream'

import { InputError, messageOf } from '../errors.ts'

export interface Source {
  /** How many messages it has. */
  size: number
  messages: AsyncIterable<Buffer>
}

/** What mail stores keep beside the messages. */
const BOOKKEEPING =
  /(^|\/)(tmp\/|\.(?!.*\/)|dovecot[.-]|courier|maildirfolder$|maildirsize$|subscriptions$)|\.(msf|json)$/

const withoutMark = (bytes: Buffer): Buffer =>
  bytes.toString('hex', 0, 3) === 'efbbbf' ? bytes.subarray(3) : bytes

async function isMbox(path: string): Promise<boolean> {
  const file = await open(path)
  const { buffer } = await file.read(Buffer.alloc(8), 0, 8, 0).finally(() => file.close())
  if (/^(fffe|feff|d0cf11e0|504b0304|2142444e)/.test(buffer.toString('hex')))
    throw new InputError(
      `${path} is UTF-16 text, an archive or one of Outlook’s files. Save the mail as .eml files.`,
    )
  return withoutMark(buffer).toString('latin1').startsWith('From ')
}

/** A separator has a time in it, which tells it from a line of text that an old program left unquoted. */
async function* readMbox(source: string | Buffer): AsyncGenerator<Buffer> {
  let lines: string[] | undefined
  const messageOfLines = (): Buffer[] => (lines ? [Buffer.from(lines.join('\r\n'), 'latin1')] : [])
  for await (const line of createInterface({
    input:
      typeof source === 'string'
        ? createReadStream(source, 'latin1')
        : Readable.from(source.toString('latin1')),
    crlfDelay: Number.POSITIVE_INFINITY,
  })) {
    if (!lines || (lines.at(-1) === '' && /^From \S.*\d\d:\d\d/.test(line))) {
      yield* messageOfLines()
      lines = []
    } else {
      lines.push(line.replace(/^>(>*From )/, '$1'))
    }
  }
  yield* messageOfLines()
}

async function* readFiles(paths: readonly string[]): AsyncGenerator<Buffer> {
  for (const path of paths) {
    if (await isMbox(path)) yield* readMbox(path)
    else yield withoutMark(await readFile(path))
  }
}

/** A message, an mbox, a Maildir, or any folder of those. */
export async function fileSource(path: string): Promise<Source> {
  const found = await stat(path).catch((error) => {
    throw new InputError(`Cannot read ${path}: ${messageOf(error)}`)
  })
  const inside = found.isDirectory()
    ? (await readdir(path, { recursive: true })).filter((name) => !BOOKKEEPING.test(name)).sort()
    : undefined
  const paths: string[] = []
  let size = 0
  for (const each of inside?.map((name) => join(path, name)) ?? [path]) {
    const info = await stat(each)
    if (!info.isFile() || info.size === 0) continue
    paths.push(each)
    if (await isMbox(each)) for await (const _ of readMbox(each)) size++
    else size++
  }
  if (size === 0) throw new InputError(`There are no messages in ${path}`)
  return { size, messages: readFiles(paths) }
}

/** One message or an mbox. */
export async function uploadedSource(upload: Buffer): Promise<Source> {
  const bytes = withoutMark(upload)
  const start = bytes.toString('latin1', 0, 200)
  if (!/^(From |[!-9;-~]+:)/.test(start))
    throw new InputError('This is neither a message nor an mbox. Save the mail as .eml files.')
  const messages = start.startsWith('From ') ? await Readable.from(readMbox(bytes)).toArray() : [bytes]
  return { size: messages.length, messages: Readable.from(messages) }
}
