import { networkInterfaces } from 'node:os'
import { type Dns, foldDomain } from '@postern/analyzers'
import type { Check, ZoneHealth } from '@postern/shared'
import { createResolver } from '../dns/resolver.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import { matchRanges } from '../senders/networks.ts'
import { checkOf, DNS_IS_OFF, failed, ok, type Result, warning } from './check.ts'

const MOST_MX_HOSTS = 10

/** Each server by itself, so that a dead one shows before it is the last. Any answer about `name` will do. */
export function checkResolvers(servers: readonly HostPort[], name: string): Promise<Check[]> {
  const off = warning(
    'DNS is off, so SPF, DKIM, DMARC and the DNS lists abstain.',
    'Unset POSTERN_DNS, or name a resolver in it.',
  )
  if (servers.length === 0) return Promise.resolve([checkOf('Resolver', 'off', off)])
  return Promise.all(
    servers.map(async (server) => {
      const start = performance.now()
      const answer = await createResolver([server])?.(name, 'MX')
      const result =
        answer?.status === 'failed'
          ? failed(
              `It gave no answer about ${name}.`,
              'Name a working recursive resolver in POSTERN_DNS, and let port 53 through to it.',
            )
          : ok(`It answered in ${Math.ceil(performance.now() - start)} ms.`)
      return checkOf('Resolver', formatHostPort(server), result)
    }),
  )
}

async function addressesOf(dns: Dns, name: string): Promise<string[]> {
  return (await Promise.all([dns(name, 'A'), dns(name, 'AAAA')])).flatMap((answer) => answer.records)
}

/** An MX host is Postern if it has an address of this machine or of `hostname`. */
export async function judgeMx(
  dns: Dns | undefined,
  domain: string,
  hostname: string,
  isBehindRelay: boolean,
): Promise<Result> {
  if (!dns) return DNS_IS_OFF
  const point = `Make ${hostname} the domain’s only MX record. If Postern has another name, set smtp.hostname.`
  const mx = await dns(domain, 'MX')
  if (mx.status === 'failed')
    return failed('DNS gave no answer.', 'Check the resolver and the domain’s name servers.')
  const names = mx.records
    .map(({ exchange }) => foldDomain(exchange))
    .filter(Boolean)
    .slice(0, MOST_MX_HOSTS)
  if (names.length === 0) return failed('It has no MX record that takes mail.', point)
  const interfaces = Object.values(networkInterfaces()).flatMap((each) => each ?? [])
  const isOurs = matchRanges([
    ...interfaces.filter(({ internal }) => !internal).map(({ address }) => address),
    ...(await addressesOf(dns, hostname)),
  ])
  const hosts = await Promise.all(
    names.map(async (name) => ({ name, addresses: await addressesOf(dns, name) })),
  )
  const dead = hosts.find(({ addresses }) => addresses.length === 0)
  if (dead)
    return failed(
      `Its MX host ${dead.name} has no address.`,
      'Give that name an A or AAAA record, or remove the MX record.',
    )
  const others = hosts.filter(({ addresses }) => !addresses.some(isOurs)).map(({ name }) => name)
  if (others.length === 0) return ok(`Its mail goes to ${names.join(', ')}, which is Postern.`)
  if (others.length < names.length || isBehindRelay)
    return warning(
      `Mail can go to ${others.join(', ')}, which is not this machine.`,
      'That is right for another Postern node, or a relay in front of one. Remove any other MX record, since spam will use it.',
    )
  return failed(`Its mail goes to ${others.join(', ')}, and not to Postern.`, point)
}

export function judgeZone({ health }: ZoneHealth): Result {
  if (health === 'off') return DNS_IS_OFF
  if (health === 'healthy') return ok('It passes the probe.')
  return health === 'broken'
    ? failed(
        'It lists what no list may, so it refuses this resolver or has closed.',
        'Use a resolver of your own and not a public one, read the list’s terms, or take it off the DNS lists.',
      )
    : failed('It does not answer.', 'Check the zone’s name and the resolver, or take it off the DNS lists.')
}
