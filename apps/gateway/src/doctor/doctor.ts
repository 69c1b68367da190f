import { hostname as machineName } from 'node:os'
import { antivirus } from '@postern/analyzers'
import type { Check } from '@postern/shared'
import { z } from 'zod'
import { runningListeners } from '../data-folder/listeners.ts'
import { tryHop } from '../delivery/route-editing.ts'
import type { Environment } from '../environment.ts'
import { messageOf } from '../errors.ts'
import { formatHostPort } from '../host-port.ts'
import { alertsSection } from '../monitoring/sections.ts'
import { tryClamd } from '../scanning/clamd.ts'
import type { Services } from '../services.ts'
import { readHostname } from '../smtp/policy.ts'
import { attempt, checkOf, failed, ok, skipped, warning } from './check.ts'
import { checkCertificates, checkDatabase, checkDisk, DATABASE_ADVICE } from './machine.ts'
import { checkResolvers } from './names.ts'
import { checkPorts } from './ports.ts'
import { checkRelaying } from './relaying.ts'
import { checkTenant, inBatches, judgeHost } from './tenant.ts'

export interface Reach {
  /** Without one, every tenant. */
  tenantId: string | undefined
  withInstallation: boolean
}

async function checkClamd({ layers }: Services): Promise<Check> {
  const { clamd } = await layers.read(antivirus, {})
  if (!clamd)
    return checkOf(
      'Antivirus',
      'clamd',
      skipped('Mail is not scanned for viruses: antivirus.clamd is empty.'),
    )
  const advice =
    'Start clamd and let Postern’s user reach it, or empty antivirus.clamd. Senders get 451 meanwhile.'
  return attempt('Antivirus', clamd, advice, async () => {
    await tryClamd(clamd)
    return ok('It scanned a sample.')
  })
}

async function checkFallbackRoute({ environment: { relay } }: Services, hostname: string): Promise<Check[]> {
  if (!relay) return []
  const host = formatHostPort(relay)
  const trial = await tryHop(host, hostname, async () => ({ ...relay, tls: 'opportunistic' }))
  return [checkOf('Routes', `POSTERN_RELAY → ${host}`, judgeHost(trial))]
}

async function checkInstallation(needs: Services): Promise<Check[]> {
  const { database, environment, layers, directory, site } = needs
  const hostname = await readHostname(layers)
  const limits = await layers.read(alertsSection, {})
  const running = await runningListeners(environment.dataDir)
  const [url, name = hostname] = [await site.url(), await directory.firstDomain()]
  const groups = await Promise.all([
    checkDatabase(database, environment),
    checkDisk(environment, limits),
    checkPorts(environment, running),
    checkCertificates(environment, hostname, url, limits),
    checkRelaying(needs, running),
    checkResolvers(environment.dnsServers, name),
    checkClamd(needs),
    checkFallbackRoute(needs, hostname),
  ])
  return groups.flat()
}

async function checkTenants(needs: Services, id: string | undefined): Promise<Check[]> {
  const tenants = await needs.database.prisma.tenant.findMany({ where: { id }, orderBy: { name: 'asc' } })
  const unset = warning(
    'Nothing is set up, so all mail is refused.',
    'Open the link that `postern serve` prints.',
  )
  if (tenants.length === 0) return [checkOf('Domains', 'None', unset)]
  return inBatches(tenants, async (tenant) =>
    (await checkTenant(needs, tenant.id)).map((check) =>
      tenants.length > 1 ? { ...check, subject: `${tenant.name}: ${check.subject}` } : check,
    ),
  )
}

/** Contacts only what the variables and the settings name. The checks of an area stand together. */
export async function examine(needs: Services, { tenantId, withInstallation }: Reach): Promise<Check[]> {
  const checks = (
    await Promise.all([withInstallation ? checkInstallation(needs) : [], checkTenants(needs, tenantId)])
  ).flat()
  const areas = [...new Set(checks.map(({ area }) => area))]
  return checks.sort((a, b) => areas.indexOf(a.area) - areas.indexOf(b.area))
}

/** What can still be told when the database does not open. */
export async function examineWithoutDatabase(environment: Environment, error: unknown): Promise<Check[]> {
  const limits = z.object(alertsSection.settings).parse({})
  const running = await runningListeners(environment.dataDir).catch(() => undefined)
  const groups = await Promise.all([
    checkOf(
      'Database',
      environment.databaseUrl ? 'external' : 'embedded',
      failed(messageOf(error), DATABASE_ADVICE),
    ),
    checkDisk(environment, limits),
    checkPorts(environment, running),
    checkResolvers(environment.dnsServers, machineName()),
  ])
  return groups.flat()
}
