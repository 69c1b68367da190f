import { isIP, isIPv6 } from 'node:net'
import { foldDomain, isDomain } from '@postern/analyzers'
import { InputError } from './errors.ts'

export interface HostPort {
  host: string
  port: number
}

/** Reads `host`, `host:port`, `[v6]:port` or a bare IPv6 address. */
export function parseHostPort(text: string, defaultPort: number, lowestPort = 1): HostPort {
  const trimmed = text.trim()
  if (isIPv6(trimmed)) return { host: trimmed.toLowerCase(), port: defaultPort }
  const match = /^(?:\[([^\]]+)\]|([^:\s]+))\s*(?::\s*(\S*))?$/.exec(trimmed)
  const host = foldDomain(match?.[1] ?? match?.[2] ?? '')
  if (!isIP(host) && (!isDomain(host) || /^[\d.]+$/.test(host)))
    throw new InputError(`"${text}" is not a host or host:port`)
  const port = match?.[3] ?? String(defaultPort)
  if (!/^\d+$/.test(port) || Number(port) < lowestPort || Number(port) > 65_535) {
    throw new InputError(`"${port}" in "${text}" is not a port from 1 to 65535`)
  }
  return { host, port: Number(port) }
}

export function formatHostPort({ host, port }: HostPort): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`
}
