// Both ends of a relay, kept lean, since they share its cores.
import { once } from 'node:events'
import { createServer } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { dial, dotStuff } from '../../apps/gateway/test/rig/smtp-client.js'
import { onTheWire } from '../spamassassin-corpus.js'

const END_OF_DATA = '\r\n.\r\n'
const REPLIES = { EHLO: '250-sink\r\n250-PIPELINING\r\n250 8BITMIME', DATA: '354 go on', QUIT: '221 bye' }
const CLIENTS = 20
const PATIENCE_MS = 60_000

/** A mail server that only counts. */
export async function startSink() {
  const sink = { count: 0, lastAt: 0 }
  const sockets = new Set()
  const server = createServer({ noDelay: true }, (socket) => {
    let unread = ''
    let isInData = false
    sockets.add(socket)
    socket.on('error', () => {}).on('close', () => sockets.delete(socket))
    socket.write('220 sink ESMTP\r\n')
    socket.on('data', (chunk) => {
      unread += chunk.toString('latin1')
      let replies = ''
      for (;;) {
        const ending = isInData ? END_OF_DATA : '\r\n'
        const end = unread.indexOf(ending)
        if (end < 0) break
        if (isInData) Object.assign(sink, { count: sink.count + 1, lastAt: performance.now() })
        const verb = isInData ? '' : unread.slice(0, 4).toUpperCase()
        replies += `${REPLIES[verb] ?? '250 ok'}\r\n`
        isInData = verb === 'DATA'
        unread = unread.slice(end + ending.length)
      }
      if (isInData) unread = unread.slice(-END_OF_DATA.length)
      if (replies) socket.write(replies)
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return Object.assign(sink, {
    port: server.address().port,
    /** Resolves to the time of the last delivery. */
    async reaches(count) {
      const since = performance.now()
      while (sink.count < count) {
        if (performance.now() - Math.max(since, sink.lastAt) > PATIENCE_MS)
          throw new Error(`${count - sink.count} messages were never delivered`)
        await sleep(20)
      }
      return sink.lastAt
    },
    close() {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  })
}

export const forSending = ({ raw }) => dotStuff(onTheWire(raw))

export function goodMail({ messages }, count = 3000) {
  return messages
    .filter(({ label }) => label === 'ham')
    .slice(0, count)
    .map(forSending)
}

async function ask(session, command, code) {
  const reply = await session.ask(command)
  if (!reply.startsWith(code)) throw new Error(`A message was refused: ${reply}`)
}

export async function openSession(port, number = 1) {
  const session = await dial(port, { client: `127.0.1.${number}` })
  await ask(session, 'EHLO mail.example.net', '250')
  return session
}

/** Returns the milliseconds from the end of DATA to the 250. */
export async function sendOne(session, data, recipients = ['ann@example.org']) {
  await ask(session, 'MAIL FROM:<sender@example.net>', '250')
  for (const address of recipients) await ask(session, `RCPT TO:<${address}>`, '250')
  await ask(session, 'DATA', '354')
  const start = performance.now()
  await ask(session, data, '250')
  return performance.now() - start
}

/** Returns each message's accept time. */
export async function sendAll(port, messages) {
  const waiting = [...messages]
  const times = []
  async function client(_, index) {
    const session = await openSession(port, index + 1)
    for (let data = waiting.pop(); data; data = waiting.pop()) times.push(await sendOne(session, data))
    await session.ask('QUIT')
  }
  await Promise.all(Array.from({ length: CLIENTS }, client))
  return times
}

/** The rate runs from the first connection to the last delivery. */
export async function relayAll(port, sink, messages) {
  const [start, before] = [performance.now(), sink.count]
  const times = await sendAll(port, messages)
  const end = await sink.reaches(before + messages.length)
  return { rate: (1000 * messages.length) / (end - start), times }
}
