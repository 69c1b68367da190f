import { X509Certificate } from 'node:crypto'
import type { RouteInput, RouteItem, RouteTrial, Routing } from '@postern/shared'
import type { Actor } from '../accounts/host-guard.ts'
import type { Transaction } from '../database/database.ts'
import { InputError, messageOf, NotFound } from '../errors.ts'
import { networkSection } from '../senders/sections.ts'
import type { Services } from '../services.ts'
import { readHostname } from '../smtp/policy.ts'
import { createConnections } from './connections.ts'
import { admitFor, BY_MX, loadRoutes, routeName, saveRoute } from './route-store.ts'
import { allowedHops, type Hop, hopsOf } from './router.ts'

type Needs = Pick<Services, 'database' | 'hosts' | 'secrets' | 'layers' | 'environment'>

export async function listRoutes(db: Transaction, tenantId: string): Promise<RouteItem[]> {
  const routes = await loadRoutes(db, tenantId)
  return routes.map(({ name, hosts, tls, ca, username }) => ({ name, hosts, tls, ca, login: username }))
}

export async function describeRouting(
  { database: { prisma }, layers, environment }: Needs,
  actor: Actor,
): Promise<Routing> {
  const { tenantId } = actor
  const relays = await prisma.accessRule.findMany({
    where: { tenantId, action: 'relay' },
    orderBy: { position: 'asc' },
  })
  const { networks } = await prisma.tenant.findUniqueOrThrow({ where: { id: tenantId } })
  const isFree = actor.isOperator || (await prisma.tenant.count({ take: 2 })) === 1
  return {
    hasFallback: Boolean(environment.relay),
    relayRanges: relays.map(({ range }) => range),
    networks: isFree ? null : [...networks, ...(await layers.read(networkSection, {})).tenantRanges],
  }
}

function checkAuthority(pem: string): void {
  try {
    new X509Certificate(pem)
  } catch {
    throw new InputError('The certificate authority is not a PEM certificate')
  }
  if (/PRIVATE KEY|\0/.test(pem)) throw new InputError('Give the certificate alone, without a private key')
}

export async function setRoute(
  { database, hosts: guard, secrets }: Needs,
  actor: Actor,
  typedName: string,
  { hosts, tls, ca, login, password }: RouteInput,
): Promise<void> {
  const name = routeName(typedName)
  if (ca) checkAuthority(ca)
  const sealed = login && password ? await secrets.seal(password) : undefined
  await database.transaction(async (tx) => {
    const old = await tx.route.findFirst({ where: { tenantId: actor.tenantId, name } })
    if (login && !sealed && !old?.password) throw new InputError(`Give the password of ${login} too`)
    const change = { hosts, tls, ca: ca || null, username: login || null, password: login ? sealed : null }
    await saveRoute(tx, actor.tenantId, name, change, admitFor(guard, actor))
  })
}

/** `findHop` may refuse the host, which is then the trial's result. */
export async function tryHop(
  host: string,
  hostname: string,
  findHop: () => Promise<Hop>,
): Promise<RouteTrial['hosts'][number]> {
  try {
    const hop = await findHop()
    const { connection } = await createConnections().take(hop, hostname, true)
    const detail = `Connected ${connection.secure ? 'with' : 'without'} TLS${hop.login ? ', and logged in' : ''}.`
    connection.quit()
    return { host, isUp: true, detail }
  } catch (error) {
    return { host, isUp: false, detail: messageOf(error).slice(0, 500) }
  }
}

/** Connects to each host as a delivery would, TLS and login included, and sends nothing. */
export async function tryRoute(
  { database, hosts: guard, secrets, layers }: Needs,
  tenantId: string,
  name: string,
): Promise<RouteTrial> {
  const route = await database.prisma.route.findFirst({ where: { tenantId, name: routeName(name) } })
  if (!route) throw new NotFound(`There is no route "${name}"`)
  if (route.hosts[0] === BY_MX) throw new InputError('This route has no host of its own to try')
  const hostname = await readHostname(layers)
  const trials = (await hopsOf(secrets, route)).map((hop, index) =>
    tryHop(
      route.hosts[index] ?? '',
      hostname,
      async () => (await allowedHops(guard, tenantId, [hop]))[0] ?? hop,
    ),
  )
  return { hosts: await Promise.all(trials) }
}
