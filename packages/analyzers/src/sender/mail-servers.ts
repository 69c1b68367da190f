import type { Dns } from '../contract/ports.ts'

export interface MailServers {
  status: 'found' | 'no-name' | 'no-address' | 'null-mx' | 'failed'
  /** Most preferred first. */
  servers: { name: string; address: string }[]
}

const MOST_HOSTS = 3

/**
 * Where a domain's mail goes: its MX hosts, or else the domain itself (RFC 5321, 5.1, and RFC 7505).
 * Delivery gives `random`, to shuffle hosts of equal preference. A scan does not, so that it can be replayed.
 */
export async function mailServersOf(
  dns: Dns,
  domain: string,
  random = (): number => 0,
): Promise<MailServers> {
  const mx = await dns(domain, 'MX')
  if (mx.status === 'failed' || mx.status === 'no-name') return { status: mx.status, servers: [] }
  const names = mx.records
    .map(({ exchange, priority }) => ({ exchange, place: priority + random() }))
    .sort((a, b) => a.place - b.place)
    .map((record) => record.exchange)
  if (names.length === 1 && names[0] === '') return { status: 'null-mx', servers: [] }
  const hosts = names.length > 0 ? names.slice(0, MOST_HOSTS) : [domain]
  const answers = await Promise.all(
    hosts.flatMap((name) =>
      (['A', 'AAAA'] as const).map(async (type) => ({ name, answer: await dns(name, type) })),
    ),
  )
  const servers = answers.flatMap(({ name, answer }) =>
    answer.records.slice(0, 2).map((address) => ({ name, address })),
  )
  if (servers.length > 0) return { status: 'found', servers }
  return {
    status: answers.some(({ answer }) => answer.status === 'failed') ? 'failed' : 'no-address',
    servers,
  }
}
