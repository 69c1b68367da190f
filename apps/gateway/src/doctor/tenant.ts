import type { Check, RouteTrial } from '@postern/shared'
import { tryRoute } from '../delivery/route-editing.ts'
import { BY_MX, loadRoutes } from '../delivery/route-store.ts'
import { messageOf } from '../errors.ts'
import { loadDirectories } from '../ldap/store.ts'
import { probeZones } from '../senders/inspection.ts'
import { networkSection } from '../senders/sections.ts'
import type { Services } from '../services.ts'
import { readHostname } from '../smtp/policy.ts'
import { checkOf, failed, ok, type Result, skipped, warning } from './check.ts'
import { judgeMx, judgeZone } from './names.ts'

const ROUTE_ADVICE =
  'Check the host, the port, TLS and the login, and that the mail server’s firewall lets Postern in. Mail waits in the queue meanwhile.'
const DIRECTORY_ADVICE = 'Check the server, its certificate, the base and the bind account’s password.'
const AT_ONCE = 16

/** In batches, so that a thousand domains do not become a thousand sockets. */
export async function inBatches<Item>(
  items: readonly Item[],
  check: (item: Item) => Promise<Check | Check[]>,
): Promise<Check[]> {
  const checks: Check[] = []
  for (let start = 0; start < items.length; start += AT_ONCE)
    checks.push(...(await Promise.all(items.slice(start, start + AT_ONCE).map(check))).flat())
  return checks
}

export const judgeHost = ({ isUp, detail }: RouteTrial['hosts'][number]): Result =>
  isUp ? ok(detail) : failed(detail, ROUTE_ADVICE)

async function checkDomains({ database, layers, dns }: Services, tenantId: string): Promise<Check[]> {
  const where = { where: { tenantId }, orderBy: { name: 'asc' } } as const
  const domains = await database.prisma.domain.findMany(where)
  const claims = await database.prisma.domainClaim.findMany(where)
  const hostname = await readHostname(layers)
  const { trustedRelays, proxyFrom, xclientFrom } = await layers.read(networkSection, {})
  const isBehindRelay = trustedRelays.length + proxyFrom.length + xclientFrom.length > 0
  const unproven = warning(
    'It is not proven yet, so its mail is refused.',
    'Publish the TXT record shown under Domains and routes.',
  )
  const none = warning(
    'There is no domain, so all mail is refused.',
    'Add one under Domains and routes, or with `postern domain add`.',
  )
  return [
    ...(await inBatches(domains, async ({ name }) =>
      checkOf('Domains', name, await judgeMx(dns, name, hostname, isBehindRelay)),
    )),
    ...claims.map(({ name }) => checkOf('Domains', name, unproven)),
    ...(domains.length === 0 ? [checkOf('Domains', 'None', none)] : []),
  ]
}

async function checkRoutes(needs: Services, tenantId: string): Promise<Check[]> {
  const routes = await loadRoutes(needs.database.prisma, tenantId)
  const checks = await inBatches(routes, async ({ name, hosts }) => {
    if (hosts[0] === BY_MX) {
      const noDns = failed('It follows MX records, but DNS is off.', 'Name a smarthost, or turn DNS on.')
      return checkOf('Routes', name, needs.dns ? skipped('It has no host of its own to try.') : noDns)
    }
    return tryRoute(needs, tenantId, name).then(
      (trial) => trial.hosts.map((host) => checkOf('Routes', `${name} → ${host.host}`, judgeHost(host))),
      (error) => checkOf('Routes', name, failed(messageOf(error), ROUTE_ADVICE)),
    )
  })
  if (routes.some(({ name }) => name !== 'outgoing')) return checks
  const without = needs.environment.relay
    ? skipped('Mail goes to the installation’s own mail server. A test message tries it.')
    : failed(
        'No mail server is set, so good mail waits in the queue.',
        'Set a route under Domains and routes, or with `postern route set`.',
      )
  return [checkOf('Routes', 'default', without), ...checks]
}

async function checkDirectories(needs: Services, tenantId: string): Promise<Check[]> {
  return inBatches(await loadDirectories(needs.database.prisma, tenantId), async (directory) => {
    const { name, isFailing, outcome } = directory
    const lastSync = failed(`The last sync failed. ${outcome}`, 'Mend the cause, then sync it again.')
    try {
      const trials = await (await import('../ldap/sync.ts')).tryDirectory(needs, directory)
      return [
        ...trials.map(({ server, isWorking, outcome: said }) =>
          checkOf(
            'Directories',
            `${name} → ${server}`,
            isWorking ? ok(said) : failed(said, DIRECTORY_ADVICE),
          ),
        ),
        ...(isFailing ? [checkOf('Directories', name, lastSync)] : []),
      ]
    } catch (error) {
      return checkOf('Directories', name, failed(messageOf(error), DIRECTORY_ADVICE))
    }
  })
}

/** All that a master may see: nothing of the machine, or of other tenants. */
export async function checkTenant(needs: Services, tenantId: string): Promise<Check[]> {
  const groups = await Promise.all([
    checkDomains(needs, tenantId),
    checkRoutes(needs, tenantId),
    probeZones(needs, { tenantId }).then((zones) =>
      zones.map((zone) => checkOf('DNS lists', zone.zone, judgeZone(zone))),
    ),
    checkDirectories(needs, tenantId),
  ])
  return groups.flat()
}
