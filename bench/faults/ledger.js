import { createHash } from 'node:crypto'

const digestOf = (bytes) => createHash('sha1').update(bytes).digest('base64')

/** What the senders and the mail server have seen. It lives in the runner, which no fault touches. */
export class Ledger {
  /** By number, every message that was offered. Those that got 250 have an `id`. */
  entries = new Map()
  acknowledged = 0
  deferred = 0
  /** Whatever makes the run fail, a sentence each. */
  breaches = []

  offer(number, { raw, outcomes }) {
    const recipients = new Map(outcomes.map(([address, due]) => [address, { due, copies: 0 }]))
    this.entries.set(number, { size: raw.length, digest: digestOf(raw), recipients })
  }

  answer(number, { id, reply, rcpt }) {
    const entry = this.entries.get(number)
    const refusal = [...rcpt, reply].find((each) => each.startsWith('5'))
    if (refusal) this.breaches.push(`Message ${number} was refused for good: ${refusal}`)
    if (reply.startsWith('4')) this.deferred++
    if (!id) return
    this.acknowledged++
    entry.id = id
    for (const [index, recipient] of [...entry.recipients.values()].entries())
      recipient.isAcknowledged = rcpt[index].startsWith('250')
  }

  isIntact(number, bytes) {
    return digestOf(bytes) === this.entries.get(number).digest
  }

  /** Intact means the bytes that were sent, with nothing but headers before them. */
  arrive(number, addresses, bytes) {
    const { size, recipients } = this.entries.get(number)
    const [added, sent] = [bytes.subarray(0, -size), bytes.subarray(-size)]
    if (!this.isIntact(number, sent) || added.includes('\r\n\r\n')) {
      this.breaches.push(`Message ${number} arrived changed`)
      return
    }
    for (const address of addresses) {
      if (recipients.has(address)) recipients.get(address).copies++
      else this.breaches.push(`Message ${number} went to ${address}, who was not among its recipients`)
    }
  }

  /** The mail server has answered 550, so this delivery may fail. */
  refuse(number, address) {
    const recipient = this.entries.get(number).recipients.get(address)
    if (recipient) recipient.wasRefused = true
  }
}
