import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { SMTPServer } from 'smtp-server'

const asError = (reply) =>
  reply && Object.assign(new Error(reply.slice(4)), { responseCode: Number(reply.slice(0, 3)) })

/** The organisation's mail server. Set `refusals[address]` to a reply, or `beforeAnswer` to delay the 250. */
export async function startMailServer({ port = 0, ...options } = {}) {
  const mailServer = { messages: [], refusals: {}, connections: 0 }
  const server = new SMTPServer({
    logger: false,
    authOptional: true,
    disableReverseLookup: true,
    lenientAddressParsing: true,
    closeTimeout: 50,
    onConnect(_session, done) {
      mailServer.connections++
      done()
    },
    onRcptTo: ({ address }, _session, done) => done(asError(mailServer.refusals[address])),
    async onData(stream, { envelope, secure, user }, done) {
      const raw = await buffer(stream).catch(() => undefined)
      if (!raw) return
      const message = {
        from: envelope.mailFrom.address,
        to: envelope.rcptTo.map(({ address }) => address),
        raw,
        text: raw.toString(),
        envelope,
        secure,
        user,
      }
      await mailServer.beforeAnswer?.(message)
      mailServer.messages.push(message)
      done()
    },
    ...options,
  })
  server.on('error', () => {})
  await new Promise((resolve) => server.listen(port, '127.0.0.1', resolve))

  return Object.assign(mailServer, {
    port: server.server.address().port,
    close: () => new Promise((resolve) => server.close(resolve)),
    containing: (text) => mailServer.messages.filter((message) => message.text.includes(text)),
    async next(text, seconds = 30) {
      for (let waited = 0; waited < seconds * 50; waited++) {
        const [message] = mailServer.containing(text)
        if (message) return message
        await sleep(20)
      }
      throw new Error(`No message with "${text}" reached the mail server`)
    },
  })
}
