import type { AddressInfo } from 'node:net'
import type { SMTPServer, SMTPServerOptions } from 'smtp-server'
import type { Environment } from '../environment.ts'
import { InputError, messageOf } from '../errors.ts'
import { formatHostPort, type HostPort } from '../host-port.ts'
import type { Transcripts } from '../monitoring/transcripts.ts'
import type { Certificates } from '../tls/watching.ts'
import type { AdminNeeds } from './admin-commands.ts'
import { drain } from './drain.ts'
import { followPolicy, type ListenerPolicy } from './policy.ts'
import { GatewayServer } from './server.ts'
import { createHandlers, type SessionNeeds } from './session.ts'

export interface Listener {
  addresses: HostPort[]
  policy(): ListenerPolicy
  isDraining(): boolean
  /** Lets open transactions finish. It may be called again. */
  close(): Promise<void>
}

type Needs = SessionNeeds &
  AdminNeeds &
  Parameters<typeof followPolicy>[0] & {
    environment: Environment
    certificates: Certificates
    transcripts: Transcripts
  }

function optionsFor({ hostname, banner, maxMessageBytes, idleSeconds }: ListenerPolicy): SMTPServerOptions {
  return { name: hostname, banner, size: maxMessageBytes, socketTimeout: idleSeconds * 1000 }
}

export function listenOn(server: SMTPServer, address: HostPort): Promise<HostPort> {
  return new Promise((resolve, reject) => {
    server.once('error', reject)
    server.listen(address.port, address.host, () =>
      resolve({ host: address.host, port: (server.server.address() as AddressInfo).port }),
    )
  })
}

export async function startListener(needs: Needs): Promise<Listener> {
  const servers: SMTPServer[] = []
  let policy!: ListenerPolicy
  const reloading = await followPolicy(needs, (changed) => {
    policy = changed
    for (const server of servers) Object.assign(server.options, optionsFor(policy))
  })
  const certificate = needs.certificates.of('smtp')
  certificate?.events.on('renewed', (pair) => {
    for (const server of servers) server.updateSecureContext(pair)
  })
  const options: SMTPServerOptions = {
    ...certificate?.current.pair,
    logger: needs.transcripts.incoming,
    ...createHandlers(needs, () => policy),
  }
  let isDraining = false
  const close = async (): Promise<void> => {
    isDraining = true
    await Promise.all(servers.splice(0).map(drain))
  }
  const addresses: HostPort[] = []
  for (const address of needs.environment.smtpListen) {
    const server = new GatewayServer({ ...options, ...optionsFor(policy) }, () => policy, needs)
    server.waitWhile(reloading)
    server.on('error', (error) => needs.log.debug({ err: error }, 'an SMTP connection failed'))
    try {
      addresses.push(await listenOn(server, address))
      servers.push(server)
    } catch (error) {
      await close()
      throw new InputError(
        `Cannot listen for SMTP on ${formatHostPort(address)}: ${messageOf(error)}. Change POSTERN_SMTP_LISTEN.`,
      )
    }
  }
  return { addresses, policy: () => policy, isDraining: () => isDraining, close }
}
