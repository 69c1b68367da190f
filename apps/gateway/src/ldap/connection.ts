import { connect, isIP, type Socket } from 'node:net'
import { type ConnectionOptions, checkServerIdentity, connect as connectTls } from 'node:tls'
import { Client, InvalidCredentialsError, PagedResultsControl, type SearchResponse } from 'ldapts'
import { InputError, messageOf } from '../errors.ts'
import { formatHostPort } from '../host-port.ts'
import { parseServer, type StoredDirectory, type StoreNeeds } from './store.ts'

/** ldapts takes an empty page for the last, but Active Directory sends one when a page takes too long. */
export function pagePastEmptyPages(client: Client): void {
  // The library shows a page's cookie nowhere else, which is why its version is pinned.
  const inside = client as unknown as {
    _send(request: unknown): Promise<Partial<SearchResponse> | undefined>
  }
  const send = inside._send.bind(client)
  inside._send = async (request) => {
    const response = await send(request)
    const hasMore = response?.controls?.some(
      (control) => control instanceof PagedResultsControl && control.value?.cookie?.length,
    )
    if (hasMore) response?.searchReferences?.push({ uris: [] } as never)
    return response
  }
}

function tlsOptionsFor(host: string, ca: string): ConnectionOptions {
  return {
    ...(ca && { ca }),
    ...(!isIP(host) && { servername: host }),
    // The connection goes to an address, and the certificate must still have the name.
    checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
  }
}

/** Runs `work` on one server, bound as the directory's own account. */
export async function withServer<Result>(
  { hosts, secrets }: StoreNeeds,
  { tenantId, settings, secret }: StoredDirectory,
  url: string,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const { scheme, host, port } = parseServer(url)
  const address = await hosts.addressOf({ tenantId }, { host, port })
  const timeout = settings.timeoutSeconds * 1000
  const tlsOptions = tlsOptionsFor(host, settings.ca)
  let socket: Socket | undefined
  // ldapts would open a lost connection again, unbound and without StartTLS, and a search would quietly find less.
  function openOnce(): Socket {
    if (socket) throw new Error('the connection was lost')
    socket = scheme === 'ldaps' ? connectTls(port, address, tlsOptions) : connect(port, address)
    return socket
  }
  const client = new Client({
    url: `${scheme}://${formatHostPort({ host: address, port })}`,
    timeout,
    connectTimeout: timeout,
    // It is called with one of the shapes of `connect`, and ignores them all.
    [scheme === 'ldaps' ? 'createSecureConnection' : 'createConnection']: openOnce,
  })
  pagePastEmptyPages(client)
  try {
    if (scheme === 'ldap' && settings.startTls) {
      const watchdog = setTimeout(() => socket?.destroy(new Error('StartTLS timed out')), timeout)
      await client.startTLS(tlsOptions).finally(() => clearTimeout(watchdog))
    }
    if (settings.bindDn && !secret) throw new Error(`no password is stored for ${settings.bindDn}`)
    if (settings.bindDn && secret) await client.bind(settings.bindDn, await secrets.open(secret))
    return await work(client)
  } finally {
    await client.unbind().catch(() => {})
    socket?.destroy()
  }
}

export function describeFault(error: unknown): string {
  if (error instanceof InvalidCredentialsError) return 'it refused the bind name or its password'
  // Of a result code without a text, ldapts gives only the number.
  const name = error instanceof Error && /^\s*Code: 0x/.test(error.message) ? `${error.name} ` : ''
  return `${name}${messageOf(error).trim().split('\n')[0]}`
}

/** Tries each server in turn, and starts `work` afresh on each. */
export async function withDirectory<Result>(
  needs: StoreNeeds,
  directory: StoredDirectory,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const faults: string[] = []
  for (const url of directory.settings.servers) {
    try {
      return await withServer(needs, directory, url, work)
    } catch (error) {
      faults.push(`${url}: ${describeFault(error)}`)
    }
  }
  throw new InputError(
    `The directory ${directory.name} could not be read (${faults.join('; ') || 'it has no server yet'})`,
  )
}
