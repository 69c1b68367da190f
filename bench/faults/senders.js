import { setTimeout as sleep } from 'node:timers/promises'
import { dial, dotStuff } from '../../apps/gateway/test/rig/smtp-client.js'
import { mailFor } from './mail.js'

const CLIENTS = 48
const REDIAL_MS = 250
const TRICKLE_MS = 1500

/** With PIPELINING, as Postfix sends. `reply` is the one that ended the transaction. */
async function transact(session, { from, to, raw }) {
  const commands = [`MAIL FROM:<${from}>`, ...to.map((address) => `RCPT TO:<${address}>`), 'DATA']
  const replies = [await session.ask(commands.join('\r\n'))]
  while (replies.length < commands.length) replies.push(await session.reply())
  const rcpt = replies.slice(1, -1)
  if (!replies[0].startsWith('250')) return { reply: replies[0], rcpt: [] }
  if (!replies.at(-1).startsWith('354')) return { reply: rcpt.at(-1), rcpt }
  const reply = await session.ask(dotStuff(raw))
  return { reply, rcpt, id: /^250 .*Queued as (\S+)/.exec(reply)?.[1] }
}

/**
 * Clients that send as fast as the gateway answers, and only trickle while `isAhead()`. Nothing is sent
 * twice, so every second copy that arrives is Postern's doing.
 */
export function startSenders({ installation, ledger, seed }, isAhead) {
  const sessions = new Set()
  const senders = { storeDeferrals: 0 }
  let lastNumber = 0
  let isStopped = false

  async function sendOne(session, subject) {
    const number = ++lastNumber
    const mail = mailFor(seed, number, subject)
    ledger.offer(number, mail)
    const answer = await transact(session, mail)
    ledger.answer(number, answer)
    if (/^451 .*mail store/.test(answer.reply)) senders.storeDeferrals++
    return answer.id
  }

  /** Undefined while the gateway is down, when its old port may be anyone's. */
  async function withSession(work) {
    if (!installation.smtpPort) return undefined
    const session = await dial(installation.smtpPort)
    sessions.add(session)
    try {
      if (!session.greeting.startsWith('220')) return undefined
      await session.ask('EHLO mail.example.net')
      return await work(session)
    } finally {
      sessions.delete(session)
      session.close()
    }
  }

  async function client() {
    while (!isStopped) {
      await withSession(async (session) => {
        while (!isStopped && (await sendOne(session))) if (isAhead()) await sleep(TRICKLE_MS)
      })
      await sleep(REDIAL_MS)
    }
  }

  const clients = Promise.all(Array.from({ length: CLIENTS }, client))
  return Object.assign(senders, {
    /** Resolves to the message's id, if it got 250. */
    send: (subject) => withSession((session) => sendOne(session, subject)),
    async stop() {
      isStopped = true
      await Promise.race([clients, sleep(30_000, undefined, { ref: false })])
      for (const session of sessions) session.close()
    },
  })
}
