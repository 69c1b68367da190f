import type { Socket } from 'node:net'
import { SMTPServer, type SMTPServerOptions, type SMTPServerSession } from 'smtp-server'
import { ADMIN_COMMANDS, type AdminNeeds, answerAdmin } from './admin-commands.ts'
import type { SmtpConnection } from './connection.ts'
import { limitCommands, limitTime } from './pace.ts'
import { readPathsAsTyped } from './paths.ts'
import type { ListenerPolicy } from './policy.ts'

/** RFC 5321 asks for 512 bytes, and each extension adds some. */
export const LONGEST_COMMAND = 16_384

const FIXED_OPTIONS: SMTPServerOptions = {
  disabledCommands: ['AUTH', 'WIZ', 'SHELL'],
  disableReverseLookup: true,
  // Real senders use addresses that the standard forbids, such as two dots in a row.
  lenientAddressParsing: true,
  maxCommandLength: LONGEST_COMMAND,
}

/** What smtp-server's session does not tell. */
export interface Line {
  talkedEarly: boolean
  /** From an admin network itself, and not by a proxy's word. */
  isAdmin(): boolean
  hangUp(): void
}

const lines = new WeakMap<SMTPServerSession, Line>()

export const lineOf = (session: SMTPServerSession): Line | undefined => lines.get(session)

function holdEarlyTalk(connection: SmtpConnection, line: Line): void {
  const onCommand = connection._onCommand.bind(connection)
  const getReady = connection.connectionReady.bind(connection)
  // The parser waits for each command's callback, so at most one is ever held.
  let held: (() => void) | undefined
  connection.connectionReady = () => getReady(() => held?.())
  connection._onCommand = (command, done) => {
    if (connection._ready) return onCommand(command, done)
    line.talkedEarly = true
    held = () => onCommand(command, done)
  }
}

/** smtp-server has no interface for new commands, but calls any method that is named after one. */
function addCommands(connection: SmtpConnection, line: Line, needs: AdminNeeds): void {
  async function handle(command: Buffer, done: () => void): Promise<void> {
    connection.send(
      ...(await answerAdmin(needs, command.toString(), connection.remoteAddress, line.isAdmin())),
      false,
    )
    done()
  }
  const handlers = Object.keys(ADMIN_COMMANDS).map((verb) => [`handler_${verb}`, handle])
  Object.assign(connection, Object.fromEntries(handlers), { handler_EXIT: connection.handler_QUIT })
}

/**
 * smtp-server takes only single addresses for PROXY and XCLIENT, and hangs up on a client that talks
 * before the greeting. Postern wants ranges, and to score that client and not lose its mail.
 */
export class GatewayServer extends SMTPServer {
  readonly #policy: () => ListenerPolicy
  readonly #needs: AdminNeeds

  constructor(options: SMTPServerOptions, policy: () => ListenerPolicy, needs: AdminNeeds) {
    super({ ...options, ...FIXED_OPTIONS })
    this.#policy = policy
    this.#needs = needs
  }

  /** A client that connects just after a change meets the new settings, and not the old ones. */
  waitWhile(reloading: () => Promise<unknown> | undefined): void {
    const [accept] = this.server.listeners('connection')
    this.server.removeAllListeners('connection').on('connection', async (socket: Socket) => {
      const reload = reloading()
      if (reload) {
        socket.on('error', () => {})
        await reload
      }
      if (!socket.destroyed) accept?.(socket)
    })
  }

  override _expectsProxyHeader(socket: Socket): boolean {
    return this.#policy().isProxy(socket.remoteAddress ?? '')
  }

  override connect(...args: Parameters<SMTPServer['connect']>): void {
    super.connect(...args)
    const connection = [...this.connections].at(-1)
    if (!connection) return
    const isProxied = this._expectsProxyHeader(args[0])
    const line: Line = {
      talkedEarly: false,
      isAdmin: () =>
        !isProxied &&
        !connection.session.xClient.has('ADDR') &&
        this.#policy().isAdminNetwork(connection.remoteAddress),
      hangUp: () => connection.send(421, '4.3.0 The operator ended this connection; try again later', false),
    }
    lines.set(connection.session, line)
    limitCommands(connection, line.isAdmin)
    limitTime(connection, this.#policy().idleSeconds, line.isAdmin)
    readPathsAsTyped(connection)
    holdEarlyTalk(connection, line)
    addCommands(connection, line, this.#needs)
    connection._proxyCommandAllowed = (command) =>
      command === 'XCLIENT' &&
      !connection.session.xClient.has('ADDR') &&
      this.#policy().mayUseXclient(connection._originalRemoteAddress)
  }
}
