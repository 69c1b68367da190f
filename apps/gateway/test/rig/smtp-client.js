import { once } from 'node:events'
import { connect } from 'node:net'
import { createInterface } from 'node:readline'
import { connect as connectTls } from 'node:tls'

export const GTUBE = 'XJS*C4JDBQADN1.NSBN3*2IDNEN*GTUBE-STANDARD-ANTI-UBE-TEST-EMAIL*C.34X'

/** An unremarkable message. A header set to null is left out. */
export function letter({
  subject = 'Notes',
  body = 'The notes from this morning are below.',
  headers = {},
} = {}) {
  const fields = {
    From: 'Sender <sender@example.net>',
    To: 'ann@example.org, bob@example.org',
    Subject: subject,
    Date: new Date().toUTCString(),
    'Message-ID': '<note@example.net>',
    ...headers,
  }
  const lines = Object.entries(fields).flatMap(([name, value]) => (value === null ? [] : `${name}: ${value}`))
  return `${lines.join('\r\n')}\r\n\r\n${body}\r\n`
}

export function dotStuff(raw) {
  const text = Buffer.from(raw)
    .toString('latin1')
    .replace(/(^|\r\n)\./g, '$1..')
  return Buffer.from(`${text}${text.endsWith('\r\n') ? '' : '\r\n'}.\r\n`, 'latin1')
}

/** A bare client that shows every reply and sends exactly what it is given. */
export async function dial(port, { host = '127.0.0.1', client, first } = {}) {
  const session = {}
  let lines
  const attach = (socket) => {
    session.socket = socket.setNoDelay().on('error', () => {})
    lines = createInterface({ input: socket, crlfDelay: Number.POSITIVE_INFINITY })[Symbol.asyncIterator]()
  }
  session.reply = async () => {
    const { value, done } = await lines.next().catch(() => ({ done: true }))
    if (done) return 'closed'
    return value[3] === '-' ? `${value}\n${await session.reply()}` : value
  }
  session.ask = (command) => {
    session.socket.write(typeof command === 'string' ? `${command}\r\n` : command)
    return session.reply()
  }
  session.startTls = async () => {
    await session.ask('STARTTLS')
    attach(connectTls({ socket: session.socket, rejectUnauthorized: false }))
    await once(session.socket, 'secureConnect')
  }
  session.close = () => session.socket.destroy()
  attach(connect({ host, port, localAddress: client }))
  if (first) session.socket.write(first)
  session.greeting = await session.reply()
  return session
}

/** One transaction on an open session. `reply` is the one that ended it. */
export async function transact(
  session,
  { from = 'sender@example.net', to = 'ann@example.org', raw, parameters = '', ...content },
) {
  const rcpt = []
  const mail = await session.ask(`MAIL FROM:<${from}>${parameters}`)
  if (!mail.startsWith('250')) return { reply: mail, rcpt }
  for (const address of [to].flat()) rcpt.push(await session.ask(`RCPT TO:<${address}>`))
  if (!rcpt.some((reply) => reply.startsWith('250'))) return { reply: rcpt.at(-1), rcpt }
  await session.ask('DATA')
  const reply = await session.ask(dotStuff(raw ?? letter(content)))
  return { reply, rcpt, id: /Queued as (\S+)/.exec(reply)?.[1] }
}

export async function sendMail(port, { helo = 'mail.example.net', client, host, ...mail } = {}) {
  const session = await dial(port, { client, host })
  try {
    if (!session.greeting.startsWith('220')) return { reply: session.greeting, rcpt: [] }
    await session.ask(`EHLO ${helo}`)
    return await transact(session, mail)
  } finally {
    session.close()
  }
}
