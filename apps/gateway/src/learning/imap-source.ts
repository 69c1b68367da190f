import { isLoopback } from '@postern/analyzers'
import type { ImapFlow } from 'imapflow'
import { InputError, messageOf } from '../errors.ts'
import type { Source } from './sources.ts'

const folderOf = (url: URL): string => decodeURIComponent(url.pathname.slice(1)) || 'INBOX'

function faultAt(url: URL, error: unknown): InputError {
  const said = error instanceof Error && 'responseText' in error ? `: ${error.responseText}` : ''
  return new InputError(
    `Cannot read ${url.pathname.slice(1) || 'INBOX'} at ${url.host}: ${messageOf(error)}${said}`,
  )
}

async function openFolder(url: URL, pass: string): Promise<{ client: ImapFlow; size: number }> {
  const { ImapFlow } = await import('imapflow')
  const secure = url.protocol === 'imaps:'
  const host = url.hostname.replace(/^\[|\]$/g, '')
  let client: ImapFlow | undefined
  try {
    client = new ImapFlow({
      host,
      port: Number(url.port) || (secure ? 993 : 143),
      secure,
      ...(!secure && { doSTARTTLS: !isLoopback(host) }),
      auth: { user: decodeURIComponent(url.username), pass },
      logger: false,
    })
    client.on('error', () => {})
    await client.connect()
    return { client, size: (await client.mailboxOpen(folderOf(url), { readOnly: true })).exists }
  } catch (error) {
    client?.close()
    throw faultAt(url, error)
  }
}

async function* readFolder(url: URL, pass: string): AsyncGenerator<Buffer> {
  const { client, size } = await openFolder(url, pass)
  try {
    for await (const { source } of size > 0 ? client.fetch('1:*', { source: true }) : [])
      if (source) yield source
  } catch (error) {
    throw faultAt(url, error)
  } finally {
    client.close()
  }
}

/** Reads `imaps://user@host/folder` without marking anything as seen. With `imap:`, STARTTLS is required unless the host is this machine. */
export async function imapSource(url: URL, pass: string): Promise<Source> {
  // A connection that waited for its turn would keep the command from ending when another source fails.
  const { client, size } = await openFolder(url, pass)
  client.close()
  return { size, messages: readFolder(url, pass) }
}
