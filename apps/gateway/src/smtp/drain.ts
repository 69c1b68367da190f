import { setTimeout as sleep } from 'node:timers/promises'
import type { SMTPServer } from 'smtp-server'
import { hasTransaction, isAnswering, type SmtpConnection } from './connection.ts'

const LONGEST_DRAIN_MS = 45_000
/** A sender that says nothing for this long in mid-transaction is not waited for. */
const LONGEST_SILENCE_MS = 10_000
const POLL_MS = 25

function dismiss(connection: SmtpConnection): void {
  connection.send(421, '4.3.2 This server is shutting down; try again later', false)
}

async function seeOut(server: SMTPServer, connection: SmtpConnection, deadline: number): Promise<void> {
  const onCommand = connection._onCommand.bind(connection)
  connection._onCommand = (command, done) =>
    hasTransaction(connection) || /^QUIT/i.test(String(command))
      ? onCommand(command, done)
      : dismiss(connection)
  let heard = { bytes: -1, at: 0 }
  while (server.connections.has(connection)) {
    const bytes = connection._socket.bytesRead
    if (bytes !== heard.bytes || isAnswering(connection)) heard = { bytes, at: performance.now() }
    const isBusy = hasTransaction(connection) || isAnswering(connection)
    if (!isBusy || performance.now() > Math.min(deadline, heard.at + LONGEST_SILENCE_MS)) dismiss(connection)
    await sleep(POLL_MS)
  }
}

/**
 * Takes no new connection or transaction, and lets the open transactions finish (RFC 5321, 3.8).
 * The library's own `close` would answer 421 to their next command.
 */
export async function drain(server: SMTPServer): Promise<void> {
  const deadline = performance.now() + LONGEST_DRAIN_MS
  server.server.close()
  // A connection that still waited for its PROXY header may join meanwhile.
  while (server.connections.size > 0)
    await Promise.all([...server.connections].map((connection) => seeOut(server, connection, deadline)))
  server.close()
}
