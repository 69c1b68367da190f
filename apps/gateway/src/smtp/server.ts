import type { Socket } from 'node:net'
import { SMTPServer, type SMTPServerOptions, type SMTPServerSession } from 'smtp-server'
import type { ListenerPolicy } from './policy.ts'

const earlyTalkers = new WeakSet<SMTPServerSession>()

export const talkedEarly = (session: SMTPServerSession): boolean => earlyTalkers.has(session)

/**
 * smtp-server takes only single addresses for PROXY and XCLIENT, and hangs up on a client that talks
 * before the greeting. Postern wants ranges, and to score that client and not lose its mail.
 */
export class GatewayServer extends SMTPServer {
  readonly #policy: () => ListenerPolicy

  constructor(options: SMTPServerOptions, policy: () => ListenerPolicy) {
    super(options)
    this.#policy = policy
  }

  override _expectsProxyHeader(socket: Socket): boolean {
    return this.#policy().isProxy(socket.remoteAddress ?? '')
  }

  override connect(...args: Parameters<SMTPServer['connect']>): void {
    super.connect(...args)
    const connection = [...this.connections].at(-1)
    if (!connection) return
    const onCommand = connection._onCommand.bind(connection)
    const getReady = connection.connectionReady.bind(connection)
    // The parser waits for each command's callback, so at most one is ever held.
    let held: (() => void) | undefined
    connection.connectionReady = () => getReady(() => held?.())
    connection._onCommand = (command, done) => {
      if (connection._ready) return onCommand(command, done)
      earlyTalkers.add(connection.session)
      held = () => onCommand(command, done)
    }
    connection._proxyCommandAllowed = (command) =>
      command === 'XCLIENT' &&
      !connection.session.xClient.has('ADDR') &&
      this.#policy().mayUseXclient(connection._originalRemoteAddress)
  }
}
