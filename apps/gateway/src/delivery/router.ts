import { type Dns, domainOf } from '@postern/analyzers'
import type { Directory } from '../accounts/directory.ts'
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
}

/** There is nowhere to send it, and waiting will not change that. */
export class Undeliverable extends Error {}

export type Router = (delivery: Pick<DeliveryRow, 'tenantId' | 'kind' | 'to'>) => Promise<Hop[]>

interface Needs {
  database: Database
  changes: Changes
  directory: Directory
  secrets: Secrets
  relay: HostPort | undefined
  dns: Dns | undefined
}

type Plan = Pick<Route, 'hosts' | 'tls'> & Partial<Route>

const MOST_MX_HOSTS = 5

/** RFC 5321, 5.1, and RFC 7505. */
async function mailServersOf(
  dns: Dns | undefined,
  domain: string,
): Promise<(HostPort & { servername: string })[]> {
  if (!dns) throw new Error('The outgoing route is "mx", but DNS is off')
  const mx = await dns(domain, 'MX')
  if (mx.status === 'failed') throw new Error(`DNS did not answer for the MX of ${domain}`)
  if (mx.status === 'no-name') throw new Undeliverable(`550 5.1.2 The domain ${domain} does not exist`)
  const names = mx.records.toSorted((a, b) => a.priority - b.priority).map((record) => record.exchange)
  if (names.length === 1 && names[0] === '')
    throw new Undeliverable(`556 5.1.10 The domain ${domain} accepts no mail`)
  const lookUps = (names.length > 0 ? names : [domain])
    .slice(0, MOST_MX_HOSTS)
    .flatMap((servername) =>
      (['A', 'AAAA'] as const).map(async (type) =>
        (await dns(servername, type)).records.slice(0, 2).map((host) => ({ host, port: 25, servername })),
      ),
    )
  const servers = (await Promise.all(lookUps)).flat()
  if (servers.length === 0) throw new Error(`No mail server of ${domain} has an address`)
  return servers
}

export function createRouter({ database, changes, directory, secrets, relay, dns }: Needs): Router {
  const routesOf = cached(changes, { max: 5000, sharedTopic: DIRECTORY }, (tenantId) =>
    loadRoutes(database.prisma, tenantId),
  )
  const relayPlan = relay && { hosts: [formatHostPort(relay)], tls: 'opportunistic' }

  async function choose({ tenantId, kind, to }: Parameters<Router>[0]): Promise<Plan | undefined> {
    const routes = await routesOf(tenantId)
    const named = (name: string | null): Route | undefined => routes.find((route) => route.name === name)
    const mailServer = named('default') ?? relayPlan ?? routes.find((route) => route.name !== 'outgoing')
    const domain = await directory.domain(domainOf(to))
    if (domain?.tenantId === tenantId) return named(domain.name) ?? named(domain.primary) ?? mailServer
    // Mail that was accepted for a domain which has since been removed still belongs to the mail server.
    if (kind === 'inbound' || kind === 'release') return named(domainOf(to)) ?? mailServer
    return named('outgoing') ?? (kind === 'bounce' ? relayPlan : undefined) ?? mailServer
  }

  return async (delivery) => {
    const domain = domainOf(delivery.to)
    const plan = await choose(delivery)
    if (!plan)
      throw new Error(
        `There is no route for ${domain}. Set one with \`postern route set\`, or set POSTERN_RELAY.`,
      )
    const { hosts, tls, ca, username, password } = plan
    if (hosts[0] === BY_MX) return (await mailServersOf(dns, domain)).map((server) => ({ ...server, tls }))
    const login =
      username && password ? { login: { user: username, pass: await secrets.open(password) } } : {}
    return hosts.map((host) => ({ ...parseHostPort(host, 25), tls, ...(ca && { ca }), ...login }))
  }
}
