import { z } from 'zod'

export const relayStatusSchema = z.object({
  /** By the organisation. */
  isAllowed: z.boolean(),
  address: z.string().nullable(),
  /** `refused` is an address that the organisation no longer allows. */
  state: z.enum(['none', 'asked', 'expired', 'confirmed', 'refused']),
})
export type RelayStatus = z.infer<typeof relayStatusSchema>

/** What the link in a request for confirmation stands for. */
export const relayRequestSchema = z.object({
  email: z.string(),
  address: z.string(),
  isConfirmed: z.boolean(),
})
export type RelayRequest = z.infer<typeof relayRequestSchema>

/** Which of the jail's actions that send mail elsewhere are open to the caller. */
export const forwardingOffersSchema = z.object({ relayTo: z.string().nullable(), mayComplain: z.boolean() })
export type ForwardingOffers = z.infer<typeof forwardingOffersSchema>
