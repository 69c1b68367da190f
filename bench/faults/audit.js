import { inflateSync } from 'node:zlib'
import { numberOf } from './mail.js'

const KEPT = `
  SELECT messages.id, sender, compressed,
    ARRAY(SELECT address FROM recipients WHERE "messageId" = messages.id AND "jailKind" IS NOT NULL) AS jailed,
    ARRAY(SELECT "to" FROM deliveries WHERE "messageId" = messages.id AND state = 'failed') AS failed
  FROM messages JOIN contents ON "messageId" = messages.id`

/** By id, what the database holds of the ledger's messages, byte for byte. */
async function readKept(installation, ledger) {
  const rows = await installation.sql(KEPT)
  const isWhole = ({ sender, compressed }) =>
    ledger.entries.has(numberOf(sender)) && ledger.isIntact(numberOf(sender), inflateSync(compressed))
  return new Map(rows.filter(isWhole).map((row) => [row.id, row]))
}

function fateOf(address, { copies }, kept) {
  if (kept?.jailed.includes(address)) return copies > 0 ? 'both delivered and jailed' : 'jailed'
  if (copies > 0) return 'delivered'
  return kept?.failed.includes(address) ? 'failed' : 'lost'
}

/** Accounts for each recipient of each 250. What is amiss joins the ledger's breaches. */
export async function audit(installation, ledger) {
  const kept = await readKept(installation, ledger)
  const counts = { recipients: 0, delivered: 0, jailed: 0, failed: 0, lost: 0, duplicates: 0, unasked: 0 }
  for (const [number, { id, recipients }] of ledger.entries) {
    for (const [address, recipient] of recipients) {
      const { isAcknowledged, due, copies, wasRefused } = recipient
      if (!isAcknowledged) {
        counts.unasked += copies
        continue
      }
      const fate = fateOf(address, recipient, kept.get(id))
      counts.recipients++
      counts.duplicates += Math.max(0, copies - 1)
      if (fate in counts) counts[fate]++
      if (fate !== due && !(fate === 'failed' && wasRefused))
        ledger.breaches.push(`Message ${number} (${id}) for ${address} should be ${due}, and is ${fate}`)
    }
  }
  return counts
}
