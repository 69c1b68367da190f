import type { FastifyInstance, FastifyRequest } from 'fastify'
import { matchRanges } from '../senders/networks.ts'
import { networkSection } from '../senders/sections.ts'
import type { Services } from '../services.ts'
import { followInstallation } from '../settings/following.ts'

export interface Peers {
  /** Whether its X-Forwarded-For is believed. */
  isProxy(address: string): boolean
  /** From an admin network, with no sign of a proxy in between. */
  isAdmin(request: FastifyRequest): boolean
}

const PROXY_HEADER = /^(forwarded|via|x-real-ip|x-forwarded-.*)$/

export async function followPeers(needs: Pick<Services, 'layers' | 'changes' | 'log'>): Promise<Peers> {
  let [isProxy, isAdminNetwork] = [matchRanges([]), matchRanges([])]
  await followInstallation(needs, async () => {
    const { webProxies, adminNetworks } = await needs.layers.read(networkSection, {})
    isProxy = matchRanges(webProxies)
    isAdminNetwork = matchRanges(adminNetworks)
  })
  return {
    isProxy: (address) => isProxy(address),
    isAdmin({ socket: { remoteAddress = '' }, headers, raw }) {
      // Left to its defaults, nginx adds no header, but speaks HTTP/1.0.
      const isPassedOn =
        raw.httpVersion === '1.0' || Object.keys(headers).some((name) => PROXY_HEADER.test(name))
      return isAdminNetwork(remoteAddress) && !isProxy(remoteAddress) && !isPassedOn
    },
  }
}

/** Some proxies add the client's port, which would make each of its connections a new client. */
export function dropForwardedPorts(app: FastifyInstance): void {
  app.addHook('onRequest', async ({ raw: { headers } }) => {
    if (headers['x-forwarded-for'] === undefined) return
    headers['x-forwarded-for'] = String(headers['x-forwarded-for'])
      .split(',')
      .map((hop) => hop.trim().replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2'))
      .join(', ')
  })
}
