import { once } from 'node:events'
import { buffer } from 'node:stream/consumers'
import { SMTPServer } from 'smtp-server'
import { numberOf } from './mail.js'

/**
 * The organisation's mail server, which writes what it takes into the ledger. A fault sets `onRecipient`,
 * which may return a reply code, or `onMessage`, which may wait, and may resolve to `{isKept, isCut}`.
 */
export async function startMailServer(ledger) {
  const mailServer = {}
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 50,
    onRcptTo({ address }, { envelope }, done) {
      // Postern's own notices have no number.
      const number = numberOf(envelope.mailFrom.address)
      const responseCode = number && mailServer.onRecipient?.(number, address)
      if (responseCode >= 500) ledger.refuse(number, address)
      done(responseCode ? Object.assign(new Error('Refused on purpose'), { responseCode }) : undefined)
    },
    async onData(stream, session, done) {
      const number = numberOf(session.envelope.mailFrom.address)
      const addresses = session.envelope.rcptTo.map(({ address }) => address)
      const bytes = await buffer(stream).catch(() => undefined)
      if (!bytes) return
      const { isKept = true, isCut = false } = (await mailServer.onMessage?.(number)) ?? {}
      if (number && isKept) ledger.arrive(number, addresses, bytes)
      if (!isCut) return done()
      for (const connection of server.connections)
        if (connection.session === session) connection._socket.destroy()
    },
  })
  server.on('error', () => {})
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return Object.assign(mailServer, {
    address: `127.0.0.1:${server.server.address().port}`,
    close: () => new Promise((resolve) => server.close(resolve)),
  })
}
