import { foldAddress } from '@postern/analyzers'
import { type Payment, type StampState, stampStateSchema } from '@postern/shared'
import type { Prisma } from '../../database/generated/client.ts'
import { codeOf, InputError, NotFound } from '../../errors.ts'
import type { Scope } from '../../settings/layers.ts'
import { challengeUrl, viewChallenge } from '../challenges/challenges.ts'
import { passChallenge } from '../challenges/passing.ts'
import type { FollowUpNeeds } from '../follow-ups.ts'
import { paypalSection } from '../replies/sections.ts'
import { idInToken } from '../signed-ids.ts'
import { priceOf } from './offer.ts'
import { RETURN_PURPOSE } from './ordering.ts'
import { type Application, captureOrder, type Order, PayPalError, readOrder } from './paypal.ts'

const WITH_CHALLENGE = { challenge: { include: { account: true } } } as const
type Stamp = Prisma.StampGetPayload<{ include: typeof WITH_CHALLENGE }>

interface Settlement {
  state: StampState
  note: string
  captureId?: string
}

const UNSETTLED = ['open', 'pending']
const ABANDONED_AFTER_MS = 3 * 86_400_000
/** A round starts every quarter of an hour, and rounds must not pile up while PayPal hangs. */
const LONGEST_ROUND_MS = 10 * 60_000
const UNIQUE_VIOLATION = 'P2002'

function judge(stamp: Stamp, order: Order): Settlement | undefined {
  const [unit] = order.purchase_units
  const capture = unit?.payments?.captures[0]
  if (!capture)
    return order.status === 'VOIDED' ? { state: 'abandoned', note: 'PayPal voided the order.' } : undefined
  const { id: captureId, status, amount, custom_id: customId = stamp.id } = capture
  if (status === 'PENDING') return { state: 'pending', note: 'PayPal has not completed the payment yet.' }
  if (status !== 'COMPLETED') return { state: 'declined', note: `The capture is ${status}.` }
  const payee = unit?.payee?.email_address ?? 'an unnamed account'
  const isAsOrdered =
    order.id === stamp.orderId &&
    customId === stamp.id &&
    Number(amount.value) === Number(stamp.amount) &&
    amount.currency_code === stamp.currency &&
    foldAddress(payee) === foldAddress(stamp.payee)
  if (isAsOrdered) return { state: 'paid', note: '', captureId }
  const note = `PayPal reports ${amount.value} ${amount.currency_code} to ${payee}, which is not this order. A refund may be due.`
  return { state: 'mismatch', note, captureId }
}

async function capture(application: Application, orderId: string): Promise<Order> {
  try {
    const order = await captureOrder(application, orderId)
    if (order.purchase_units[0]?.payee) return order
  } catch (error) {
    // After a lost answer, or a capture from another node, the order itself tells.
    const mayBeCaptured =
      error instanceof PayPalError &&
      (error.status === 0 || error.status >= 500 || error.issue === 'ORDER_ALREADY_CAPTURED')
    if (!mayBeCaptured) throw error
  }
  return readOrder(application, orderId)
}

async function askPayPal(needs: FollowUpNeeds, stamp: Stamp): Promise<Settlement | undefined> {
  const { orderId, challenge, tenantId } = stamp
  if (!orderId) return undefined
  const application = await needs.layers.read(paypalSection, { tenantId })
  try {
    const order = await readOrder(application, orderId)
    if (order.status !== 'APPROVED') return judge(stamp, order)
    if (!challenge || (await viewChallenge(needs, challenge)).state !== 'sent')
      return { state: 'abandoned', note: 'No message was waiting any more, so the money was not taken.' }
    return judge(stamp, await capture(application, orderId))
  } catch (error) {
    if (!(error instanceof PayPalError)) throw error
    if (error.issue === 'ORDER_NOT_APPROVED') return undefined
    if (error.status === 422) return { state: 'declined', note: `${error.message}.` }
    if (error.status === 404) return { state: 'abandoned', note: 'PayPal no longer knows the order.' }
    throw error
  }
}

async function record(
  { database: { prisma } }: FollowUpNeeds,
  id: string,
  settlement: Settlement,
): Promise<void> {
  const settledAt = settlement.state === 'pending' ? null : new Date()
  // Money that was taken overrules whatever another node concluded meanwhile.
  const from = settlement.captureId ? { captureId: null } : { state: { in: UNSETTLED } }
  try {
    await prisma.stamp.updateMany({ where: { id, ...from }, data: { ...settlement, settledAt } })
  } catch (error) {
    if (codeOf(error) !== UNIQUE_VIOLATION) throw error
    const note = `The capture ${settlement.captureId} has paid for another stamp.`
    await prisma.stamp.update({ where: { id }, data: { state: 'mismatch', note, settledAt } })
  }
}

/** Brings a stamp up to date with PayPal, taking the money if the payer has approved. Safe to repeat. */
async function settle(needs: FollowUpNeeds, stamp: Stamp): Promise<Stamp> {
  const { id, state, createdAt } = stamp
  if (UNSETTLED.includes(state)) {
    const settlement = await askPayPal(needs, stamp)
    if (settlement) await record(needs, id, settlement)
    else if (Date.now() - createdAt.getTime() > ABANDONED_AFTER_MS)
      await record(needs, id, { state: 'abandoned', note: stamp.note || 'The payer never approved it.' })
  }
  const now = await needs.database.prisma.stamp.findUniqueOrThrow({ where: { id }, include: WITH_CHALLENGE })
  if (now.state === 'paid' && now.challenge && !now.challenge.passedAt)
    await passChallenge(needs, now.challenge)
  return now
}

async function findStamp({ database, secrets }: FollowUpNeeds, token: string): Promise<Stamp> {
  const id = await idInToken(secrets, RETURN_PURPOSE, token)
  const stamp = id && (await database.prisma.stamp.findUnique({ where: { id }, include: WITH_CHALLENGE }))
  if (!stamp) throw new NotFound('There is no such payment')
  return stamp
}

async function toPayment(needs: FollowUpNeeds, stamp: Stamp): Promise<Payment> {
  return {
    state: stampStateSchema.parse(stamp.state),
    price: priceOf(stamp),
    challengeUrl: stamp.challengeId && (await challengeUrl(needs, stamp.challengeId)),
  }
}

export async function viewPayment(needs: FollowUpNeeds, token: string): Promise<Payment> {
  return toPayment(needs, await findStamp(needs, token))
}

export async function completePayment(needs: FollowUpNeeds, token: string): Promise<Payment> {
  try {
    return await toPayment(needs, await settle(needs, await findStamp(needs, token)))
  } catch (error) {
    if (!(error instanceof PayPalError)) throw error
    throw new InputError(
      'PayPal cannot be reached just now. Do not pay again: Postern keeps asking by itself.',
    )
  }
}

/** For payers who never came back, pending payments, and a crash between payment and release. */
export async function reconcileStamps(
  needs: FollowUpNeeds,
  { tenantId, accountId }: Scope = {},
): Promise<{ checked: number; paid: number; failed: number }> {
  const { prisma } = needs.database
  const stamps = await prisma.stamp.findMany({
    where: {
      tenantId,
      accountId,
      OR: [{ state: { in: UNSETTLED } }, { state: 'paid', challenge: { passedAt: null } }],
    },
    include: WITH_CHALLENGE,
    orderBy: { id: 'asc' },
  })
  const counts = { checked: 0, paid: 0, failed: 0 }
  const end = performance.now() + LONGEST_ROUND_MS
  for (const stamp of stamps) {
    if (performance.now() > end) break
    counts.checked++
    try {
      if ((await settle(needs, stamp)).state === 'paid') counts.paid++
    } catch (error) {
      counts.failed++
      needs.log.warn({ err: error, stamp: stamp.id }, 'a stamp could not be reconciled')
      if (error instanceof PayPalError)
        await prisma.stamp.update({ where: { id: stamp.id }, data: { note: error.message } })
    }
  }
  return counts
}
