import { toCrlf } from '@postern/analyzers'
import type { Courier } from '../delivery/courier.ts'
import { compress } from '../jail/contents.ts'
import type { MessageStore, StoredMessage } from '../jail/storage.ts'
import { takeCorrection } from '../learning/corrections.ts'
import { outlasts } from '../outlasts.ts'
import { Disowned, isDisownedByAll } from '../responses/replies/on-arrival.ts'
import type { ScanResult } from '../scanning/job.ts'
import { learnFrom } from '../senders/lessons.ts'
import { countAccepted } from '../tenants/traffic-limits.ts'
import { type AnnounceNeeds, announce } from './announce.ts'
import { type Judged, type JudgingNeeds, judge, type Submission } from './judging.ts'
import { recordOf } from './record.ts'
import { refusalOf } from './refusal.ts'
import { Reply } from './reply.ts'

interface Needs extends JudgingNeeds, AnnounceNeeds {
  store: MessageStore
  courier: Courier
}

/** RFC 5321, 6.3. Mail may pass Postern a few times: in, forwarded out, and in to another tenant. */
const MOST_HOPS = { all: 100, own: 4 }
/** A sender who times out after the commit sends the message again, so its 250 waits no longer for the bookkeeping. */
const BOOKKEEPING_MS = 2000

function disown(judged: Judged): Judged {
  return { ...judged, destination: { ...judged.destination, isDisowned: true } }
}

async function commit({ store, courier }: Needs, record: StoredMessage, raw: Buffer): Promise<void> {
  const claimedJob = await store({ ...record, wantsClaim: courier.hasRoomFor(raw.length) })
  const { message, trace, deliveries } = record
  if (claimedJob)
    courier.carry(claimedJob, { messageId: message.id, sender: message.sender, trace, raw, deliveries })
}

/** What the next message should meet: this one's lessons, and its place in the tenants' limits. Never throws. */
async function keepBooks(
  needs: Needs,
  { envelope, destinations }: Submission,
  { lessons }: ScanResult,
  isStored: boolean,
): Promise<void> {
  const recipients = destinations.map(({ address }) => address)
  await learnFrom(needs, lessons, { sender: envelope.sender, recipients })
  if (isStored) await countAccepted(needs, destinations)
}

/** Scans a message and commits it with its verdicts and deliveries. Returns its id; only then may the sender hear 250. */
export async function takeIn(needs: Needs, received: Submission): Promise<string> {
  const started = performance.now()
  const raw = toCrlf(received.raw)
  const submission = { ...received, envelope: { ...received.envelope, receivedAt: Date.now() }, raw }
  const [{ result, judged }, compressed] = await Promise.all([judge(needs, submission), compress(raw)])
  if (result.hops.all > MOST_HOPS.all || result.hops.own > MOST_HOPS.own)
    throw new Reply(554, '5.4.6 This message is in a mail loop')
  if (submission.connection?.isKilled) throw new Reply(421, '4.3.0 The operator ended this connection')

  // A relay that is refused would bounce the message to a sender who may be forged.
  const isDisowned = !submission.trusted && isDisownedByAll(judged)
  const refusal = submission.trusted || isDisowned ? undefined : await refusalOf(needs.layers, judged)
  const record = recordOf(submission, result, isDisowned ? judged.map(disown) : judged, compressed)
  // Before the commit: a correction is stored nowhere else, and one that comes twice counts once.
  for (const { teaches, tenantId } of submission.destinations) {
    if (teaches) await takeCorrection(needs, tenantId, teaches, submission.envelope.sender, raw)
  }
  if (!refusal) await commit(needs, record, raw)
  await outlasts(keepBooks(needs, submission, result, !refusal), BOOKKEEPING_MS)

  if (refusal) throw refusal
  if (isDisowned) throw new Disowned()
  announce(needs, submission, record, performance.now() - started)
  return record.message.id
}
