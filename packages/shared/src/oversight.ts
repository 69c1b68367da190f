import { z } from 'zod'
import { breadthSchema } from './traffic.ts'

export const dashboardQuerySchema = breadthSchema.extend({
  /** One day is counted by the hour. */
  days: z.coerce.number().int().min(1).max(366).default(7),
  /** Minutes east of UTC, which say when a day begins. */
  offset: z.coerce.number().int().min(-900).max(900).default(0),
})
export type DashboardQuery = z.infer<typeof dashboardQuerySchema>

const tally = { good: z.number(), spam: z.number(), trash: z.number(), refused: z.number() }
const busiest = z.array(z.object({ address: z.string(), good: z.number(), spam: z.number() }))

/** Counts are of recipients: a message to two people counts twice. */
export const dashboardSchema = z.object({
  totals: z.object({ ...tally, released: z.number() }),
  series: z.array(z.object({ at: z.string(), ...tally })),
  senders: busiest,
  recipients: busiest,
  /** The findings that gave points to held mail that was later released. */
  mistakes: z.array(
    z.object({
      analyzer: z.string(),
      code: z.string(),
      help: z.string(),
      released: z.number(),
      held: z.number(),
      points: z.number(),
    }),
  ),
  queue: z.object({ waiting: z.number(), failed: z.number() }),
})
export type Dashboard = z.infer<typeof dashboardSchema>

export const auditItemSchema = z.object({
  id: z.string(),
  at: z.string(),
  actor: z.string(),
  action: z.string(),
  target: z.string(),
})
export type AuditItem = z.infer<typeof auditItemSchema>

export const rememberedSchema = z.object({
  key: z.string(),
  count: z.number(),
  /** For reputation: how much of `count` was spam. */
  spam: z.number(),
  note: z.string(),
  lastAt: z.string(),
  expiresAt: z.string(),
})
export type Remembered = z.infer<typeof rememberedSchema>

export const zoneHealthSchema = z.object({
  zone: z.string(),
  kind: z.string(),
  /** `off`: DNS is. */
  health: z.enum(['healthy', 'broken', 'unanswered', 'off']),
  /** When mail last found it broken, if that was within a day. */
  suspendedAt: z.string().nullable(),
})
export type ZoneHealth = z.infer<typeof zoneHealthSchema>

export const ACCESS_ACTIONS = ['analyze', 'relay', 'reject'] as const

const accessRule = z.object({
  action: z.enum(ACCESS_ACTIONS),
  range: z.string().max(100),
  /** The name of the tenant that a relay range belongs to; by default the operator's own. */
  tenant: z.string().max(100).optional(),
})
export type AccessRuleInput = z.infer<typeof accessRule>

export const accessListInputSchema = z.object({
  rules: z.array(accessRule).max(10_000),
  /** As it was read. With it, a list that someone else has changed since is not overwritten. */
  version: z.string().max(100).optional(),
})
export type AccessListInput = z.infer<typeof accessListInputSchema>

export const accessListSchema = z.object({
  /** A hidden rule never applies, since an earlier one covers its whole range. */
  rules: z.array(accessRule.extend({ tenant: z.string(), isHidden: z.boolean() })),
  version: z.string(),
})
export type AccessList = z.infer<typeof accessListSchema>

export const accessMatchSchema = z.object({ action: z.string(), range: z.string().nullable() })
export type AccessMatch = z.infer<typeof accessMatchSchema>

export const countSchema = z.object({ count: z.number() })
