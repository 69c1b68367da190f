import { isIPv6 } from 'node:net'
import { type Radius, type RadiusChange, type RadiusState, radiusSchema } from '@postern/shared'
import type { Actor } from '../../accounts/host-guard.ts'
import type { Transaction } from '../../database/database.ts'
import { InputError } from '../../errors.ts'
import { formatHostPort, type HostPort, parseHostPort } from '../../host-port.ts'
import type { Services } from '../../services.ts'
import { loadServer, type StoredServer, storeServer } from '../server-store.ts'

export const RADIUS_PORT = 1812
const RADIUS_DOMAIN = 3

export function parseRadiusServer(text: string, port = RADIUS_PORT): HostPort {
  const server = parseHostPort(text, port)
  if (isIPv6(server.host)) throw new InputError(`"${text}": a RADIUS server needs an IPv4 address or a name`)
  return server
}

export const loadRadius = (db: Transaction, tenantId: string): Promise<StoredServer<Radius> | undefined> =>
  loadServer(db, tenantId, 'radius', radiusSchema)

export async function describeRadius(db: Transaction, tenantId: string): Promise<RadiusState> {
  const stored = await loadRadius(db, tenantId)
  const domains = await db.domain.findMany({
    where: { tenantId, login: RADIUS_DOMAIN },
    orderBy: { name: 'asc' },
  })
  return {
    settings: stored?.settings ?? null,
    hasSecret: Boolean(stored?.secret),
    domains: domains.map(({ name }) => name),
    accounts: await db.account.count({ where: { tenantId, usesRadius: true } }),
  }
}

export async function saveRadius(
  { hosts, secrets }: Pick<Services, 'hosts' | 'secrets'>,
  tx: Transaction,
  actor: Actor,
  { secret, ...settings }: RadiusChange,
): Promise<void> {
  const servers = settings.servers.map((text) => parseRadiusServer(text))
  const old = await loadRadius(tx, actor.tenantId)
  const known = old?.settings.servers.map((text) => parseRadiusServer(text).host)
  // Whoever receives a request can work out a weak secret from it.
  if (!secret && old?.secret && servers.some(({ host }) => !known?.includes(host)))
    throw new InputError('The stored secret is not sent to a new server: give the shared secret again')
  await hosts.admit(actor, 'radius', servers, tx)
  await storeServer(tx, actor.tenantId, 'radius', {
    settings: { ...settings, servers: servers.map(formatHostPort) },
    secret: secret ? await secrets.seal(secret) : (old?.secret ?? null),
  })
}
