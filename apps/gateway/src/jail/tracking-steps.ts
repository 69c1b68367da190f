import type { TrackingRecord, TrackingStep } from '@postern/shared'
import { z } from 'zod'
import type { Delivery, Message, Recipient, SenderReply } from '../database/generated/client.ts'
import { toReplyNote } from '../responses/replies/records.ts'

export type TrackedDelivery = Omit<Delivery, 'patch'>
type Status = TrackingRecord['status']

const triesSchema = z.array(
  z.object({ at: z.coerce.date(), host: z.string().nullable(), state: z.string(), reply: z.string() }),
)

const ON_ARRIVAL: Record<string, Status> = {
  delivered: { title: 'Judged good', tone: 'plain' },
  tagged: { title: 'Tagged as spam', tone: 'plain' },
  jailed: { title: 'Held in the jail', tone: 'waiting' },
  forwarded: { title: 'Forwarded', tone: 'plain' },
  dropped: { title: 'Dropped', tone: 'bad' },
  passed: { title: 'Passed through unchecked', tone: 'plain' },
  relayed: { title: 'Sent from your own network', tone: 'plain' },
  learned: { title: 'Taken as a correction', tone: 'good' },
  absorbed: { title: 'Absorbed as the bounce of a reply', tone: 'plain' },
}
const TRIES: Record<string, Status> = {
  sent: { title: 'Accepted', tone: 'good' },
  waiting: { title: 'Deferred', tone: 'waiting' },
  failed: { title: 'Failed', tone: 'bad' },
}
const STATES: Record<string, Status> = {
  sent: { title: 'Delivered', tone: 'good' },
  waiting: { title: 'Waiting', tone: 'waiting' },
  failed: { title: 'Failed', tone: 'bad' },
  dropped: { title: 'Given up', tone: 'bad' },
}

export function step(
  at: Date | null,
  title: string,
  detail = '',
  tone: TrackingStep['tone'] = 'plain',
): TrackingStep {
  return { at: at?.toISOString() ?? null, title, detail, tone }
}

export function deliverySteps(delivery: TrackedDelivery): TrackingStep[] {
  const { state, lastAttemptAt, lastReply, attempts } = delivery
  const last = lastAttemptAt ? [{ at: lastAttemptAt, host: null, state, reply: lastReply }] : []
  const tries = triesSchema.safeParse(delivery.tries).data ?? last
  const steps = tries.map(({ at, host, state: result, reply }) => {
    const { title, tone } = TRIES[result] ?? { title: 'Tried', tone: 'plain' }
    return step(at, host ? `${title} ${result === 'sent' ? 'by' : 'at'} ${host}` : title, reply, tone)
  })
  if (attempts > tries.length)
    steps.splice(tries.length > 1 ? 1 : 0, 0, step(null, `${attempts - tries.length} more tries`))
  // A fresh start moves `queuedAt`, but the story began before the first try.
  const queuedAt = new Date(
    Math.min(delivery.queuedAt.getTime(), tries[0]?.at.getTime() ?? Number.POSITIVE_INFINITY),
  )
  return [
    step(queuedAt, `Queued for ${delivery.to}`),
    ...steps,
    ...(state === 'waiting' ? [step(delivery.nextAttemptAt, 'Next try', '', 'waiting')] : []),
    ...(state === 'dropped' ? [step(null, 'Given up', 'Someone took it out of the queue.', 'bad')] : []),
  ]
}

function replySteps(reply: SenderReply): TrackingStep[] {
  const { title, isSent, note } = toReplyNote(reply)
  return [
    step(reply.at, `${title} ${isSent ? `sent to <${reply.to}>` : 'not sent'}`, note),
    ...(reply.bouncedAt ? [step(reply.bouncedAt, `${title} bounced`, '', 'bad')] : []),
  ]
}

export function recipientSteps(
  entry: Recipient & { replies: SenderReply[] },
  message: Message,
  deliveries: readonly TrackedDelivery[],
): TrackingStep[] {
  const { receivedAt, releasedAt, binnedAt } = entry
  const { title, tone } = ON_ARRIVAL[entry.action] ?? { title: entry.action, tone: 'plain' }
  const isGone = entry.action === 'jailed' && !entry.jailKind && !releasedAt
  const stepsOf = (isRelease: boolean): TrackingStep[] =>
    deliveries.filter(({ kind }) => (kind === 'release') === isRelease).flatMap(deliverySteps)
  const origin = `From ${message.client}, which greeted as ${message.helo}. Envelope sender <${message.sender}>, ${message.size} bytes.`
  return [
    step(receivedAt, 'Received', origin),
    step(receivedAt, title, entry.reason, tone),
    ...(entry.isEdited ? [step(receivedAt, 'Edited', 'The original was put in the jail.')] : []),
    ...stepsOf(false),
    ...entry.replies.flatMap(replySteps),
    ...(releasedAt ? [step(releasedAt, 'Released from the jail', '', 'good')] : []),
    ...stepsOf(true),
    ...(binnedAt ? [step(binnedAt, 'Moved to the bin')] : []),
    ...(isGone
      ? [step(null, 'No longer in the jail', 'It was deleted, expired, or made way in a full quota.', 'bad')]
      : []),
  ]
}

export function deliveryStatus({ state, kind }: TrackedDelivery): Status {
  const done = { release: 'Released', forward: 'Forwarded', outgoing: 'Sent out' }[kind]
  return state === 'sent' && done
    ? { title: done, tone: 'good' }
    : (STATES[state] ?? { title: state, tone: 'plain' })
}

export function recipientStatus(
  { action, jailKind }: Recipient,
  deliveries: readonly TrackedDelivery[],
): Status {
  const last = deliveries.at(-1)
  if (last) return deliveryStatus(last)
  if (action === 'jailed')
    return jailKind ? { title: 'Held', tone: 'waiting' } : { title: 'Held, then deleted', tone: 'plain' }
  return ON_ARRIVAL[action] ?? { title: action, tone: 'plain' }
}
