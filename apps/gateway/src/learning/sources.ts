import { createReadStream } from 'node:fs'
import { open, readdir, readFile, stat } from 'node:fs/promises'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { Readable } from 'node:stream'
import { isLoopback } from '@postern/analyzers'
import { InputError, messageOf } from '../errors.ts'

export interface Source {
  /** How many messages it has. */
  size: number
  messages: AsyncIterable<Buffer>
}

/** What mail stores keep beside the messages. */
const BOOKKEEPING =
  /(^|\/)(tmp\/|\.(?!.*\/)|dovecot[.-]|courier|maildirfolder$|maildirsize$|subscriptions$)|\.(msf|json)$/

async function isMbox(path: string): Promise<boolean> {
  const file = await open(path)
  const { buffer } = await file.read(Buffer.alloc(5), 0, 5, 0).finally(() => file.close())
  return buffer.toString('latin1') === 'From '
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
    else yield await readFile(path)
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
  const bytes = upload.toString('hex', 0, 3) === 'efbbbf' ? upload.subarray(3) : upload
  const start = bytes.toString('latin1', 0, 200)
  if (!/^(From |[!-9;-~]+:)/.test(start))
    throw new InputError('This is neither a message nor an mbox. Save the mail as .eml files.')
  const messages = start.startsWith('From ') ? await Readable.from(readMbox(bytes)).toArray() : [bytes]
  return { size: messages.length, messages: Readable.from(messages) }
}

/** Reads `imaps://user@host/folder` without marking anything as seen. With `imap:`, STARTTLS is required unless the host is this machine. */
export async function imapSource(url: URL, pass: string): Promise<Source> {
  const { ImapFlow } = await import('imapflow')
  const secure = url.protocol === 'imaps:'
  const host = url.hostname.replace(/^\[|\]$/g, '')
  const folder = decodeURIComponent(url.pathname.slice(1)) || 'INBOX'
  const auth = { user: decodeURIComponent(url.username), pass }
  const client = new ImapFlow({
    host,
    port: Number(url.port) || (secure ? 993 : 143),
    secure,
    ...(!secure && { doSTARTTLS: !isLoopback(host) }),
    auth,
    logger: false,
  })
  client.on('error', () => {})
  try {
    await client.connect()
    const { exists } = await client.mailboxOpen(folder, { readOnly: true })
    async function* read(): AsyncGenerator<Buffer> {
      for await (const { source } of exists > 0 ? client.fetch('1:*', { source: true }) : [])
        if (source) yield source
      await client.logout()
    }
    return { size: exists, messages: read() }
  } catch (error) {
    client.close()
    const said = error instanceof Error && 'responseText' in error ? `: ${error.responseText}` : ''
    throw new InputError(`Cannot read ${folder} at ${url.host}: ${messageOf(error)}${said}`)
  }
}
