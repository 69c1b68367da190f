import { isIP } from 'node:net'
import { type Dns, domainOf, mailServersOf } from '@postern/analyzers'
import type { Directory } from '../accounts/directory.ts'
import type { HostGuard } from '../accounts/host-guard.ts'
import type { Secrets } from '../data-folder/keys.ts'
import { type Changes, cached, DIRECTORY } from '../database/changes.ts'
import type { Database } from '../database/database.ts'
import type { Route } from '../database/generated/client.ts'
import { formatHostPort, type HostPort, parseHostPort } from '../host-port.ts'
import type { DeliveryRow } from './deliveries.ts'
import { BY_MX, loadRoutes } from './route-store.ts'

/** A server to try, and how to talk to it. */
export interface Hop extends HostPort {
  tls: string
  ca?: string
  /** The name on its certificate, when `host` is an address that Postern looked up. */
  servername?: string
  login?: { user: string; pass: string }
  /** Another way follows, so that even its refusal is not the last word. */
  hasFallback?: boolean
}

/** There is nowhere to send it, and waiting will not change that. */
export class Undeliverable extends Error {}

type Routed = Pick<DeliveryRow, 'tenantId' | 'kind' | 'to'> & { via?: string | null }
export type Router = (delivery: Routed) => Promise<Hop[]>

interface Needs {
  database: Database
  changes: Changes
  directory: Directory
  secrets: Secrets
  hosts: HostGuard
  relay: HostPort | undefined
  dns: Dns | undefined
}

type Plan = Pick<Route, 'hosts' | 'tls'> & Partial<Route>

async function hopsByMx(dns: Dns | undefined, domain: string, tls: string): Promise<Hop[]> {
  if (!dns) throw new Error('The outgoing route is "mx", but DNS is off')
  const { status, servers } = await mailServersOf(dns, domain, Math.random)
  if (status === 'no-name') throw new Undeliverable(`550 5.1.2 The domain ${domain} does not exist`)
  if (status === 'null-mx') throw new Undeliverable(`556 5.1.10 The domain ${domain} accepts no mail`)
  if (status !== 'found') throw new Error(`DNS gave no address for a mail server of ${domain}`)
  return servers.map(({ name, address }) => ({ host: address, port: 25, servername: name, tls }))
}

export async function hopsOf(secrets: Secrets, { hosts, tls, ca, username, password }: Plan): Promise<Hop[]> {
  const login = username && password ? { login: { user: username, pass: await secrets.open(password) } } : {}
  return hosts.map((host) => ({ ...parseHostPort(host, 25), tls, ...(ca && { ca }), ...login }))
}

async function allowedMx(guard: HostGuard, { tenantId, kind }: Routed, hops: Hop[]): Promise<Hop[]> {
  const isToSender = kind === 'bounce' || kind === 'reply'
  const allowed = []
  for (const hop of hops) if (await guard.mayRelayTo(tenantId, hop.host, isToSender)) allowed.push(hop)
  if (allowed.length === 0)
    throw new Error('The domain’s mail servers are in no network that the operator allows')
  return allowed
}

/** A host that is not allowed is passed over. If none is, the mail waits. */
export async function allowedHops(guard: HostGuard, tenantId: string, hops: Hop[]): Promise<Hop[]> {
  const results = await Promise.allSettled(
    hops.map(async (hop) => {
      const host = await guard.addressOf({ tenantId }, hop)
      return host === hop.host || isIP(hop.host) ? hop : { ...hop, host, servername: hop.host }
    }),
  )
  const allowed = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
  if (allowed.length === 0 && results[0]?.status === 'rejected') throw results[0].reason
  return allowed
}

export function createRouter({
  database,
  changes,
  directory,
  secrets,
  relay,
  dns,
  hosts: guard,
}: Needs): Router {
  const routesOf = cached(changes, { max: 5000, sharedTopic: DIRECTORY }, (tenantId) =>
    loadRoutes(database.prisma, tenantId),
  )
  const relayPlan = relay && { hosts: [formatHostPort(relay)], tls: 'opportunistic' }

  async function choose({ tenantId, kind, to }: Routed): Promise<Plan | undefined> {
    const routes = await routesOf(tenantId)
    const named = (name: string | null): Route | undefined => routes.find((route) => route.name === name)
    const mailServer = named('default') ?? relayPlan ?? routes.find((route) => route.name !== 'outgoing')
    const domain = await directory.domain(domainOf(to))
    if (domain?.tenantId === tenantId) return named(domain.name) ?? named(domain.primary) ?? mailServer
    // Mail that was accepted for a domain which has since been removed still belongs to the mail server.
    if (kind === 'inbound' || kind === 'release') return named(domainOf(to)) ?? mailServer
    return named('outgoing') ?? (kind === 'bounce' ? relayPlan : undefined) ?? mailServer
  }

  async function hopsBy(way: string, delivery: Routed): Promise<Hop[]> {
    const domain = domainOf(delivery.to)
    const plan = way === 'direct' ? { hosts: [BY_MX], tls: 'opportunistic' } : await choose(delivery)
    if (!plan)
      throw new Error(
        `There is no route for ${domain}. Set one with \`postern route set\`, or set POSTERN_RELAY.`,
      )
    const { hosts, tls } = plan
    if (hosts[0] === BY_MX) return allowedMx(guard, delivery, await hopsByMx(dns, domain, tls))
    const hops = await hopsOf(secrets, plan)
    return plan === relayPlan ? hops : allowedHops(guard, delivery.tenantId, hops)
  }

  return async (delivery) => {
    const [way = 'server', fallback] = delivery.via?.split('-then-') ?? []
    if (!fallback) return hopsBy(way, delivery)
    const [first, second] = await Promise.allSettled([hopsBy(way, delivery), hopsBy(fallback, delivery)])
    if (first.status === 'rejected') {
      if (second.status === 'fulfilled') return second.value
      // It fails for good only if both ways do.
      throw first.reason instanceof Undeliverable ? second.reason : first.reason
    }
    if (second.status === 'rejected') return first.value
    return [...first.value.map((hop) => ({ ...hop, hasFallback: true })), ...second.value]
  }
}
