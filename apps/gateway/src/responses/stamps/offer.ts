import { type Layer, resolveSection } from '../../settings/layers.ts'
import { paypalSection, stampsSection } from '../replies/sections.ts'
import currencies from './currencies.json' with { type: 'json' }

export interface Offer {
  payee: string
  amount: string
  currency: string
}

/** What a stamp for this user costs. Undefined while nobody could pay it. */
export function offerOf(layers: readonly Layer[]): Offer | undefined {
  const { payee, price, currency } = resolveSection(stampsSection, layers)
  const { clientId, secret } = resolveSection(paypalSection, layers)
  if (!payee || !clientId || !secret) return undefined
  const amount = currencies.withoutDecimals.includes(currency) ? String(Math.ceil(price)) : price.toFixed(2)
  return { payee, amount, currency }
}

export const priceOf = ({ amount, currency }: Omit<Offer, 'payee'>): string => `${amount} ${currency}`
