import { lookup } from 'node:dns/promises'
import { parseIp } from '@postern/analyzers'
import { type Changes, cached, DIRECTORY } from '../database/changes.ts'
import type { Database, Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import { matchRanges } from '../senders/networks.ts'
import { networkSection } from '../senders/sections.ts'
import type { LayerStore } from '../settings/layer-store.ts'

/** Who acts in a tenant. An account fits; the command line is an operator. */
export interface Actor {
  tenantId: string
  isOperator?: boolean
}

/** With several tenants, keeps a master from making Postern connect to what is not theirs. */
export interface HostGuard {
  /**
   * For when hosts are saved; throws for one that is not allowed. Those that an operator or the only
   * tenant saves stay allowed while they serve this `purpose`, such as "radius". No hosts ends that.
   */
  admit(actor: Actor, purpose: string, hosts: readonly HostPort[], db?: Transaction): Promise<void>
  /**
   * For each connection; throws if the host is not allowed. Connect to what it returns, since the name
   * may lead elsewhere a moment later, and keep the name for TLS. A host that needs no check comes back as it is.
   */
  addressOf(actor: Actor, target: HostPort): Promise<string>
  /**
   * For an address that an outside domain's MX record names: any on the public Internet is allowed too.
   * When a stranger chose the domain, even the only tenant is held to that.
   */
  mayRelayTo(tenantId: string, address: string, isStrangersChoice: boolean): Promise<boolean>
}

interface Allowance {
  isOnlyTenant: boolean
  approved: string[]
  networks: string[]
}

interface Needs {
  database: Database
  changes: Changes
  layers: LayerStore
}

async function loadAllowance(db: Transaction, tenantId: string): Promise<Allowance> {
  const another = await db.tenant.findFirst({ where: { id: { not: tenantId } }, select: { id: true } })
  const own = await db.tenant.findUnique({
    where: { id: tenantId },
    select: { networks: true, approvedHosts: true },
  })
  return {
    isOnlyTenant: !another,
    approved: own?.approvedHosts.map(({ host }) => host) ?? [],
    networks: own?.networks ?? [],
  }
}

/** Allows exactly these hosts for this purpose, wherever they are. */
export async function approveHosts(
  db: Transaction,
  tenantId: string,
  purpose: string,
  hosts: readonly HostPort[],
): Promise<void> {
  const names = hosts.map(formatHostPort)
  const data = names.map((host) => ({ tenantId, purpose, host }))
  await db.approvedHost.createMany({ data, skipDuplicates: true })
  await db.approvedHost.deleteMany({ where: { tenantId, purpose, host: { notIn: names } } })
}

export function createHostGuard({ database, changes, layers }: Needs): HostGuard {
  const allowanceOf = cached(changes, { max: 5000, sharedTopic: DIRECTORY }, (tenantId) =>
    loadAllowance(database.prisma, tenantId),
  )
  const isApproved = ({ isOnlyTenant, approved }: Allowance, target: HostPort): boolean =>
    isOnlyTenant || approved.includes(formatHostPort(target))

  async function matchNetworks({ networks }: Allowance): Promise<(address: string) => boolean> {
    return matchRanges([...networks, ...(await layers.read(networkSection, {})).tenantRanges])
  }

  async function allowedAddress(allowance: Allowance, target: HostPort): Promise<string> {
    // One answer whether or not the name exists, so that it tells nothing of the operator's own names.
    const found = await lookup(target.host, { all: true }).catch(() => [])
    const ipv4First = found.sort((a, b) => a.family - b.family).map(({ address }) => address)
    const address = ipv4First.find(await matchNetworks(allowance))
    if (address) return address
    throw new InputError(
      `${formatHostPort(target)} has no address in a network that the operator allows. Check the name, or ask the operator to allow its network.`,
    )
  }

  return {
    async admit({ tenantId, isOperator }, purpose, hosts, db = database.prisma) {
      const allowance = await loadAllowance(db, tenantId)
      const approved = hosts.filter((target) => isOperator || isApproved(allowance, target))
      for (const target of hosts) if (!approved.includes(target)) await allowedAddress(allowance, target)
      await approveHosts(db, tenantId, purpose, approved)
      changes.emit('change', DIRECTORY)
    },
    async addressOf({ tenantId, isOperator }, target) {
      const allowance = await allowanceOf(tenantId)
      return isOperator || isApproved(allowance, target) ? target.host : allowedAddress(allowance, target)
    },
    async mayRelayTo(tenantId, address, isStrangersChoice) {
      if (parseIp(address)?.range() === 'unicast') return true
      const allowance = await allowanceOf(tenantId)
      if (!isStrangersChoice && isApproved(allowance, { host: 'mx', port: 25 })) return true
      return (await matchNetworks(allowance))(address)
    },
  }
}
