// Faults of the servers around Postern. Each lasts `seconds`, counted from when it is first felt.
import { chanceFor } from './chance.js'
import { pause, until, untilMore } from './waiting.js'

async function mailServerHangs({ mailServer }, { seconds, chance }) {
  let held = 0
  let wake
  const woken = new Promise((resolve) => {
    wake = resolve
  })
  mailServer.onMessage = () => {
    held++
    return woken
  }
  await until('a delivery to hang', () => held > 0)
  await pause(seconds)
  mailServer.onMessage = undefined
  wake(chance.pick([{}, { isKept: false, isCut: true }]))
}

/** The gateway cannot tell whether the server kept the message, so half of these must become duplicates. */
async function mailServerDrops({ mailServer }, { seconds }) {
  let dropped = 0
  mailServer.onMessage = (number) => {
    dropped++
    return { isKept: number % 2 === 0, isCut: true }
  }
  await until('lines to be dropped', () => dropped >= 10)
  await pause(seconds)
  mailServer.onMessage = undefined
}

async function mailServerRefuses({ mailServer, installation, seed }, { seconds }) {
  const failed = () => installation.sql(`SELECT FROM deliveries WHERE state = 'failed'`)
  const before = await until('the database', failed)
  const given = new Set()
  mailServer.onRecipient = (number, address) => {
    const code = chanceFor(seed, `refusal ${number} ${address}`).pick([450, 550, undefined, undefined])
    given.add(code)
    return code
  }
  const hasBitten = async () => given.has(450) && (await failed()).length > before.length
  await until('a deferral, and a failure on record', hasBitten, { every: 0.3 })
  await pause(seconds)
  mailServer.onRecipient = undefined
}

async function dnsHangs({ dns, ledger }, { seconds }) {
  dns.isSilent = true
  await untilMore('a query to go unanswered', () => dns.queries.length)
  await pause(seconds)
  await untilMore('mail to flow without DNS', () => ledger.acknowledged)
  dns.isSilent = false
}

async function clamdHangs({ clamd }, { seconds }) {
  clamd.isHanging = true
  await until('a scan to hang', () => clamd.held.size > 0)
  await pause(seconds)
  clamd.recover()
}

async function directoryHangs({ directory, installation, ledger }, { seconds }) {
  directory.isHanging = true
  async function hasSyncHung() {
    if (directory.held.size > 0) return true
    await installation.sql(`UPDATE ldap_directories SET "syncedAt" = now() - interval '1 year'`)
    await installation.sql(`SELECT graphile_worker.add_job('sync-directories', priority := -1)`)
    return false
  }
  await until('a sync to hang', hasSyncHung, { every: 0.5 })
  await pause(seconds)
  await untilMore('mail to flow without the directory', () => ledger.acknowledged)
  directory.recover()
}

export const PEER_FAULTS = {
  'the mail server hangs': mailServerHangs,
  'the mail server drops the line after DATA': mailServerDrops,
  'the mail server refuses some recipients': mailServerRefuses,
  'DNS hangs': dnsHangs,
  'clamd hangs': clamdHangs,
  'the directory hangs': directoryHangs,
}
