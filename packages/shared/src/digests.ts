import { z } from 'zod'
import { jailActionSchema } from './jail.ts'

const DIGEST_ACTIONS = ['release', 'release-friend', 'spammer'] as const
export type DigestAction = (typeof DIGEST_ACTIONS)[number]

/** The part of a mailed link that follows its #. */
export const linkTokenSchema = z.object({ token: z.string().max(300) })

export const digestActionSchema = jailActionSchema.extend({
  ...linkTokenSchema.shape,
  action: z.enum(DIGEST_ACTIONS),
})
export type DigestActionRequest = z.infer<typeof digestActionSchema>

const digestItemSchema = z.object({
  id: z.string(),
  from: z.string(),
  fromName: z.string(),
  subject: z.string(),
  /** Set for mail from a jail that is shared with the reader. */
  sharedBy: z.string().nullable(),
  receivedAt: z.string(),
  score: z.number(),
  state: z.enum(['held', 'released', 'needs-master']),
  isDangerous: z.boolean(),
})
export type DigestItem = z.infer<typeof digestItemSchema>

export const digestPageSchema = z.object({
  email: z.string(),
  expiresAt: z.string(),
  /** What the account's type and the locks leave. */
  actions: z.array(z.enum(DIGEST_ACTIONS)),
  items: z.array(digestItemSchema),
  /** More than there are items, when a digest is very long. */
  total: z.number(),
})
export type DigestPage = z.infer<typeof digestPageSchema>

export const subscriptionSchema = z.object({ email: z.string(), isOn: z.boolean() })
export type Subscription = z.infer<typeof subscriptionSchema>

export const digestStatusSchema = z.object({
  /** Held messages that no digest has listed yet. */
  waiting: z.number(),
  /** Null when digests are off, or the account gets none. */
  nextAt: z.string().nullable(),
})
export type DigestStatus = z.infer<typeof digestStatusSchema>
