import { v7 as newId } from 'uuid'
import type { Transaction } from '../../database/database.ts'
import type { Stamp } from '../../database/generated/client.ts'
import { InputError, TooManyAttempts } from '../../errors.ts'
import { resolveSection } from '../../settings/layers.ts'
import { challengeUrl, findOpenChallenge, layersFor, type OwnedChallenge } from '../challenges/challenges.ts'
import type { FollowUpNeeds } from '../follow-ups.ts'
import { paypalSection } from '../replies/sections.ts'
import { tokenFor } from '../signed-ids.ts'
import { type Offer, offerOf } from './offer.ts'
import { createOrder, PayPalError } from './paypal.ts'

export const RETURN_PURPOSE = 'stamp return'
const ORDERS_A_DAY = 10
/** PayPal keeps an unapproved order for three hours. */
const REUSE_MS = 2 * 3_600_000

/** A second click leads to the same order, so that nobody pays twice. */
async function stampFor(
  tx: Transaction,
  { id: challengeId, account, sender }: OwnedChallenge,
  offer: Offer,
): Promise<Stamp> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${`stamp ${challengeId}`}))`
  const since = (ms: number): { gt: Date } => ({ gt: new Date(Date.now() - ms) })
  if (await tx.stamp.findFirst({ where: { challengeId, state: { in: ['pending', 'paid'] } } }))
    throw new InputError('You have paid already. Your message is delivered as soon as PayPal confirms it.')
  const open = await tx.stamp.findFirst({
    where: { challengeId, ...offer, state: 'open', createdAt: since(REUSE_MS) },
  })
  if (open) return open
  if ((await tx.stamp.count({ where: { challengeId, createdAt: since(86_400_000) } })) >= ORDERS_A_DAY)
    throw new TooManyAttempts('Too many payments were started. Try again tomorrow.')
  return tx.stamp.create({
    data: { id: newId(), tenantId: account.tenantId, accountId: account.id, challengeId, sender, ...offer },
  })
}

async function orderFor(needs: FollowUpNeeds, challenge: OwnedChallenge, stamp: Stamp): Promise<object> {
  const experience = {
    return_url: `${await needs.site.url()}/stamp/${await tokenFor(needs.secrets, RETURN_PURPOSE, stamp.id)}`,
    cancel_url: await challengeUrl(needs, challenge.id),
    shipping_preference: 'NO_SHIPPING',
  }
  const unit = {
    amount: { currency_code: stamp.currency, value: stamp.amount },
    payee: { email_address: stamp.payee },
    description: 'A stamp for your email',
    custom_id: stamp.id,
    invoice_id: stamp.id,
  }
  return {
    intent: 'CAPTURE',
    purchase_units: [unit],
    payment_source: { paypal: { experience_context: experience } },
  }
}

/** Returns the page at PayPal where the sender approves the payment. */
export async function orderStamp(needs: FollowUpNeeds, token: string): Promise<string> {
  const { prisma } = needs.database
  const challenge = await findOpenChallenge(needs, token, 'stamps')
  const layers = await layersFor(needs, challenge.account)
  const offer = offerOf(layers)
  if (!offer) throw new InputError('This recipient takes no payments at the moment')
  const stamp = await needs.database.transaction((tx) => stampFor(tx, challenge, offer))
  if (stamp.approveUrl) return stamp.approveUrl
  const where = { id: stamp.id }
  try {
    const order = await createOrder(
      resolveSection(paypalSection, layers),
      stamp.id,
      await orderFor(needs, challenge, stamp),
    )
    const approveUrl = order.links.find(({ rel }) => rel === 'approve' || rel === 'payer-action')?.href
    if (!approveUrl) throw new PayPalError('PayPal named no page for the payer')
    await prisma.stamp.update({ where, data: { orderId: order.id, approveUrl, note: '' } })
    return approveUrl
  } catch (error) {
    if (!(error instanceof PayPalError)) throw error
    // The cause is for the ledger: a stranger need not learn of the organisation's credentials.
    await prisma.stamp.update({
      where,
      data: { note: error.message, ...(error.status === 422 && { state: 'abandoned' }) },
    })
    throw new InputError(
      error.issue === 'PAYEE_ACCOUNT_INVALID'
        ? 'The recipient’s PayPal account cannot take payments. Nothing was charged.'
        : 'PayPal could not start the payment, and nothing was charged. Try again later.',
    )
  }
}
