import { buffer } from 'node:stream/consumers'
import { foldAddress, Message, withoutTag } from '@postern/analyzers'
import type { DemoInbox } from '@postern/shared'
import { SMTPServer } from 'smtp-server'
import type { HostPort } from '../host-port.ts'
import { listenOn } from '../smtp/listener.ts'

/** The demo's stand-in for a mail server. */
export interface Inbox {
  address: HostPort
  messagesFor(account: string): DemoInbox['items']
  close(): Promise<void>
}

const MOST_MESSAGES = 200
const LONGEST_SOURCE = 200_000

export async function startInbox(): Promise<Inbox> {
  const received: (DemoInbox['items'][number] & { to: string[] })[] = []
  let lastId = 0
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onData(stream, { envelope }, done) {
      buffer(stream).then((raw) => {
        const { from, subject } = new Message(raw)
        const to = envelope.rcptTo.map(({ address }) => withoutTag(foldAddress(address)))
        const source = raw.toString('utf8', 0, LONGEST_SOURCE)
        received.unshift({
          id: ++lastId,
          to,
          from: from.name || from.address,
          subject,
          receivedAt: new Date().toISOString(),
          source,
        })
        received.splice(MOST_MESSAGES)
        done()
      }, done)
    },
  })
  server.on('error', () => {})
  return {
    address: await listenOn(server, { host: '127.0.0.1', port: 0 }),
    messagesFor: (account) => received.filter((message) => message.to.includes(account)),
    close: () => new Promise((resolve) => server.close(resolve)),
  }
}
