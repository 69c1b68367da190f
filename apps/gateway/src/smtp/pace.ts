import { isAnswering, type SmtpConnection } from './connection.ts'

/** Between two messages. A list may name thousands of recipients, of whom most get 452 at first. */
export const MOST_COMMANDS = { rcpt: 20_000, other: 200 }
export const LEAST_BYTES_A_SECOND = 500
const TICK_SECONDS = 0.5

/** Ends a session that talks on and on, and brings no message. */
export function limitCommands(connection: SmtpConnection, isExempt: () => boolean): void {
  const onCommand = connection._onCommand.bind(connection)
  let counts = { messages: 0, rcpt: 0, other: 0 }
  connection._onCommand = (command, done) => {
    const messages = connection._transactionCounter
    if (messages !== counts.messages) counts = { messages, rcpt: 0, other: 0 }
    const kind = command.toString('latin1', 0, 4).toUpperCase() === 'RCPT' ? 'rcpt' : 'other'
    counts[kind]++
    if (counts[kind] <= MOST_COMMANDS[kind] || isExempt()) onCommand(command, done)
    else connection.send(421, '4.7.0 Too many commands without a message; try again later', false)
  }
}

/** One for each accepted recipient, and one for each 500 bytes of a message, as far as the size limit. */
function secondsEarned({ session, _dataStream, _server }: SmtpConnection): number {
  const bytes = _dataStream ? Math.min(_dataStream.byteLength, Number(_server.options.size)) : 0
  return (session.envelope?.rcptTo.length ?? 0) + bytes / LEAST_BYTES_A_SECOND
}

/**
 * The library's idle timer starts again at every byte, so a client that drips could stay for ever. This
 * clock runs while Postern waits for the client, and only progress with a message sets it back.
 */
export function limitTime(connection: SmtpConnection, idleSeconds: number, isExempt: () => boolean): void {
  let behind = 0
  let before = { messages: 0, earned: 0 }
  // Ticks are counted, so that neither a jump of the clock nor a busy moment of ours is held against the client.
  const timer = setInterval(() => {
    if (!connection._server.connections.has(connection)) return clearInterval(timer)
    if (!connection._ready || isAnswering(connection)) return
    const now = { messages: connection._transactionCounter, earned: secondsEarned(connection) }
    const gained = now.messages > before.messages ? behind : Math.max(now.earned - before.earned, 0)
    behind = Math.max(behind + TICK_SECONDS - gained, 0)
    before = now
    if (behind > 2 * idleSeconds && !isExempt())
      connection.send(421, '4.4.2 Your message is coming too slowly; try again later', false)
  }, TICK_SECONDS * 1000).unref()
}
