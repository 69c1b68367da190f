import { type Client, foldAddress, isSenderProven, toCrlf } from '@postern/analyzers'
import type { Logger } from 'pino'
import { v7 as newId } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import type { Database } from '../database/database.ts'
import { newDelivery } from '../delivery/deliveries.ts'
import { messageOf } from '../errors.ts'
import { compress, type RecipientRow, storeMessage } from '../jail/storage.ts'
import type { Addressee } from '../scanning/job.ts'
import type { Outcome } from '../scanning/outcome.ts'
import type { Scanner } from '../scanning/pool.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { scanningSection } from '../settings/sections.ts'
import type { Destination } from './recipients.ts'
import { Reply } from './reply.ts'
import { traceHeaders } from './trace.ts'

export interface Submission {
  raw: Buffer
  sender: string
  destinations: readonly Destination[]
  client: Client
  protocol: string
  hostname: string
}

interface Needs {
  database: Database
  layers: LayerStore
  scanner: Scanner
  hasDns: boolean
  log: Logger
}

/** RFC 5321, 6.3. Mail may pass Postern a few times: in, forwarded out, and in to another tenant. */
const MOST_HOPS = { all: 100, own: 4 }

async function addresseeFor(
  layers: LayerStore,
  { tenantId, owner, address, skip }: Destination,
): Promise<Addressee> {
  if (skip) return { layers: [], skip }
  const ownAddresses = owner ? [owner.address, ...owner.aliases] : [foldAddress(address)]
  return {
    layers: await layers.layersOf({ tenantId, accountId: owner?.id }),
    recipient: { address: foldAddress(address), ownAddresses },
  }
}

function recipientRow(
  messageId: string,
  receivedAt: Date,
  destination: Destination,
  { copy: _, ...outcome }: Outcome,
): RecipientRow {
  const { tenantId, owner, address, deliverTo } = destination
  return {
    ...outcome,
    id: newId(),
    messageId,
    tenantId,
    accountId: owner?.id ?? null,
    address,
    deliverTo,
    receivedAt,
    releasedAt: null,
  }
}

/** Scans a message and commits it with its verdicts and deliveries. Returns its id; only then may the sender hear 250. */
export async function takeIn(
  { database, layers, scanner, hasDns, log }: Needs,
  submission: Submission,
): Promise<string> {
  const { sender, destinations, client, hostname } = submission
  const raw = toCrlf(submission.raw)
  const id = newId()
  const receivedAt = new Date()
  const { deadlineSeconds, dnsSeconds } = await layers.read(scanningSection, {})
  const addressees = await Promise.all(destinations.map((destination) => addresseeFor(layers, destination)))
  const envelope = { sender, client, receivedAt: receivedAt.getTime() }
  const [result, compressed] = await Promise.all([
    scanner
      .scan({ raw, envelope, addressees, hostname, deadlineSeconds, ...(hasDns && { dnsSeconds }) })
      .catch((error) => {
        log.error({ err: error }, 'a message could not be scanned')
        throw new Reply(451, `4.3.0 The message could not be scanned (${messageOf(error)}); try again later`)
      }),
    compress(raw),
  ])
  if (result.hops.all > MOST_HOPS.all || result.hops.own > MOST_HOPS.own)
    throw new Reply(554, '5.4.6 This message is in a mail loop')

  const copies = destinations.map((destination, index) => {
    const outcome = result.outcomes[index]
    if (!outcome) throw new Error(`The scan gave no outcome for ${destination.address}`)
    return { row: recipientRow(id, receivedAt, destination, outcome), copy: outcome.copy }
  })
  const batch = newId()
  const deliveries = copies.flatMap(({ row, copy }) => {
    const kind = row.action === 'forwarded' ? 'forward' : row.action === 'relayed' ? 'outgoing' : 'inbound'
    return copy
      ? newDelivery({
          batch,
          messageId: id,
          recipientId: row.id,
          tenantId: row.tenantId,
          kind,
          to: row.deliverTo,
          ...copy,
        })
      : []
  })
  const { from, fromName, subject, authentication } = result
  const senderProven = isSenderProven(authentication, sender)
  await storeMessage(database.pool, {
    message: {
      id,
      receivedAt,
      sender,
      senderProven,
      client: client.address,
      helo: cleanLine(client.helo),
      from,
      fromName,
      subject,
      size: raw.length,
    },
    compressed,
    trace: traceHeaders({ ...submission, id, receivedAt, authentication }),
    facts: { client, authentication, dns: result.dnsAnswers },
    recipients: copies.map(({ row }) => row),
    deliveries,
  })
  const outcomes = copies.map(({ row }) => ({ to: row.address, action: row.action, score: row.score }))
  log.info({ id, client: client.address, from: sender, size: raw.length, outcomes }, 'accepted')
  return id
}
