// Sends the whole SpamAssassin corpus through a gateway on loopback, and accounts for every message.
import { inflateSync } from 'node:zlib'
import { startPostern } from '../apps/gateway/test/rig/postern.js'
import { dial, transact } from '../apps/gateway/test/rig/smtp-client.js'
import { onTheWire, readCorpus } from './spamassassin-corpus.js'

const CLIENTS = 10

async function sendAll(port, waiting) {
  const session = await dial(port)
  await session.ask('EHLO mail.example.net')
  for (let message = waiting.pop(); message; message = waiting.pop())
    Object.assign(message, await transact(session, { raw: message.raw }))
  session.close()
}

function fateOf({ id, reply, raw }, delivered, jailed) {
  if (!id) return `refused: ${reply}`
  const copy = delivered.get(id)
  const original = jailed.get(id)
  if (original && !original.equals(raw)) return 'LOST: damaged in the jail'
  if (original) return copy ? 'delivered edited, original intact in the jail' : 'jailed intact'
  return copy?.subarray(-raw.length).equals(raw) ? 'delivered intact' : 'LOST: not delivered as sent'
}

const messages = readCorpus().map((message) => ({ ...message, raw: onTheWire(message.raw) }))
const postern = await startPostern()
try {
  const waiting = [...messages]
  await Promise.all(Array.from({ length: CLIENTS }, () => sendAll(postern.smtpPort, waiting)))
  await postern.settle()
  const delivered = new Map(
    postern.mailServer.messages.map(({ raw, text }) => [/^X-Postern-Id: (\S+)/m.exec(text)[1], raw]),
  )
  const rows = await postern.sql(
    `SELECT "messageId", compressed FROM recipients JOIN contents USING ("messageId") WHERE "jailKind" IS NOT NULL`,
  )
  const jailed = new Map(rows.map((row) => [row.messageId, inflateSync(row.compressed)]))
  const counts = { sent: messages.length, duplicates: postern.mailServer.messages.length - delivered.size }
  for (const message of messages) {
    const fate = fateOf(message, delivered, jailed)
    counts[fate] = (counts[fate] ?? 0) + 1
    if (!fate.startsWith('LOST')) continue
    console.error(`${message.path}: ${fate}`)
    process.exitCode = 1
  }
  console.table(counts)
} finally {
  await postern.destroy()
}
