import { foldDomain, isDomain } from '@postern/analyzers'
import { type Actor, approveHosts, type HostGuard } from '../accounts/host-guard.ts'
import type { Transaction } from '../database/database.ts'
import type { Route } from '../database/generated/client.ts'
import { InputError, NotFound } from '../errors.ts'
import { formatHostPort, parseHostPort } from '../host-port.ts'
import { atLine, type Line, splitAssignment } from '../settings/text-file.ts'

/** In place of hosts: the recipient's own mail servers. */
export const BY_MX = 'mx'

export type RouteChange = Pick<Route, 'hosts'> & Partial<Pick<Route, 'tls' | 'ca' | 'username' | 'password'>>

/** Judges a route's hosts before they are saved. Without one, the operator is saving them. */
export type Admit = typeof approveHosts

export function admitFor(guard: HostGuard, actor: Actor): Admit {
  return actor.isOperator ? approveHosts : (db, _, purpose, hosts) => guard.admit(actor, purpose, hosts, db)
}

export function routeName(text: string): string {
  const name = foldDomain(text.trim().replace(/^@/, ''))
  if (!isDomain(name)) throw new InputError(`"${text}" is not a domain, "default" or "outgoing"`)
  return name
}

function checkedHosts(name: string, hosts: readonly string[]): string[] {
  if (hosts.length === 0) throw new InputError(`the route for ${name} names no host`)
  if (!hosts.some((host) => host.toLowerCase() === BY_MX))
    return hosts.map((host) => formatHostPort(parseHostPort(host, 25)))
  if (name !== 'outgoing' || hosts.length > 1)
    throw new InputError('"mx" stands alone, and only for "outgoing": your own domains’ MX is Postern')
  return [BY_MX]
}

export function loadRoutes(db: Transaction, tenantId: string): Promise<Route[]> {
  return db.route.findMany({ where: { tenantId }, orderBy: [{ position: 'asc' }, { name: 'asc' }] })
}

/** Changes only what `change` names, so that importing hosts keeps a route's TLS mode and password. */
export async function saveRoute(
  db: Transaction,
  tenantId: string,
  name: string,
  change: RouteChange,
  admit: Admit = approveHosts,
): Promise<void> {
  const data = { ...change, hosts: checkedHosts(name, change.hosts) }
  const old = await db.route.findUnique({ where: { tenantId_name: { tenantId, name } } })
  const keepsPassword = Boolean(old?.password) && change.password === undefined
  // Or a master could read a stored password by pointing the route at a server of their own.
  if (keepsPassword && admit !== approveHosts && data.hosts.some((host) => !old?.hosts.includes(host)))
    throw new InputError(`The route ${name} has a new host, so enter its password again`)
  const targets = data.hosts.map((host) => parseHostPort(host, 25))
  // Where MX records lead is checked at each delivery.
  await admit(db, tenantId, `route ${name}`, data.hosts[0] === BY_MX && admit !== approveHosts ? [] : targets)
  const position =
    ((await db.route.aggregate({ where: { tenantId }, _max: { position: true } }))._max.position ?? -1) + 1
  await db.route.upsert({
    where: { tenantId_name: { tenantId, name } },
    create: { tenantId, name, position, ...data },
    update: data,
  })
}

export async function removeRoute(db: Transaction, tenantId: string, name: string): Promise<void> {
  const { count } = await db.route.deleteMany({ where: { tenantId, name } })
  if (count === 0) throw new NotFound(`There is no route "${name}"`)
  await approveHosts(db, tenantId, `route ${name}`, [])
}

export async function importRoutes(
  tx: Transaction,
  tenantId: string,
  lines: readonly Line[],
  replace: boolean,
  admit?: Admit,
): Promise<number> {
  const routes = new Map<string, string[]>()
  for (const line of lines) {
    atLine(line, (text) => {
      const [left, right] = splitAssignment(text, 'domain=host[:port]')
      const name = routeName(left)
      // A blank default is allowed, and means none.
      if (name === 'default' && right === '') return
      const hosts = checkedHosts(
        name,
        right
          .split(',')
          .map((host) => host.trim())
          .filter(Boolean),
      )
      if (routes.has(name) && routes.get(name)?.join() !== hosts.join())
        throw new Error(`${name} has another route on an earlier line`)
      routes.set(name, hosts)
    })
  }
  for (const [name, hosts] of routes) await saveRoute(tx, tenantId, name, { hosts }, admit)
  for (const { name } of replace ? await loadRoutes(tx, tenantId) : [])
    if (!routes.has(name)) await removeRoute(tx, tenantId, name)
  return routes.size
}

export function formatRoute({ name, hosts }: Route): string {
  return `${name}=${hosts.join(',')}`
}
