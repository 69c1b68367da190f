import { z } from 'zod'
import { actionSchema, findingSchema } from './report.ts'
import { searchedPageSchema } from './roster.ts'

export const TLS_MODES = ['opportunistic', 'required', 'off'] as const

export const routeItemSchema = z.object({
  name: z.string(),
  hosts: z.array(z.string()),
  tls: z.string(),
  ca: z.string().nullable(),
  login: z.string().nullable(),
})
export type RouteItem = z.infer<typeof routeItemSchema>

export const routeInputSchema = z.object({
  hosts: z.array(z.string().max(300)).max(10),
  tls: z.enum(TLS_MODES).default('opportunistic'),
  /** A PEM certificate. */
  ca: z.string().max(100_000).nullable().default(null),
  login: z
    .string()
    .max(320)
    .regex(/^\P{C}*$/u, 'use one line')
    .nullable()
    .default(null),
  /** Left out, the stored one stays. */
  password: z.string().max(1024).optional(),
})
export type RouteInput = z.infer<typeof routeInputSchema>

export const routeTrialSchema = z.object({
  hosts: z.array(z.object({ host: z.string(), isUp: z.boolean(), detail: z.string() })),
})
export type RouteTrial = z.infer<typeof routeTrialSchema>

export const routingSchema = z.object({
  /** Whether the installation has a mail server for domains without a route. */
  hasFallback: z.boolean(),
  relayRanges: z.array(z.string()),
  /** Where this master's hosts may be; null if anywhere. */
  networks: z.array(z.string()).nullable(),
})
export type Routing = z.infer<typeof routingSchema>

/** An operator may ask about every tenant at once. */
export const breadthSchema = z.object({ scope: z.enum(['tenant', 'installation']).default('tenant') })

export const queueQuerySchema = searchedPageSchema.extend({
  ...breadthSchema.shape,
  state: z.enum(['waiting', 'failed']).optional(),
})
export type QueueQuery = z.infer<typeof queueQuerySchema>

export const queueItemSchema = z.object({
  id: z.string(),
  messageId: z.string(),
  kind: z.string(),
  from: z.string(),
  to: z.string(),
  subject: z.string(),
  state: z.string(),
  attempts: z.number(),
  queuedAt: z.string(),
  nextAttemptAt: z.string().nullable(),
  lastReply: z.string(),
})
export type QueueItem = z.infer<typeof queueItemSchema>

export const TRACKED_OUTCOMES = [...actionSchema.options, 'refused', 'written'] as const

export const trackingQuerySchema = searchedPageSchema.extend({
  ...breadthSchema.shape,
  outcome: z.enum(TRACKED_OUTCOMES).optional(),
  since: z.iso.datetime({ offset: true }).optional(),
  until: z.iso.datetime({ offset: true }).optional(),
})
export type TrackingQuery = z.infer<typeof trackingQuerySchema>

const trackingStepSchema = z.object({
  at: z.string().nullable(),
  title: z.string(),
  detail: z.string(),
  tone: z.enum(['plain', 'good', 'waiting', 'bad']),
})
export type TrackingStep = z.infer<typeof trackingStepSchema>

export const trackingRecordSchema = z.object({
  id: z.string(),
  messageId: z.string().nullable(),
  at: z.string(),
  client: z.string(),
  from: z.string(),
  to: z.string(),
  subject: z.string(),
  /** What was done on arrival; `written` is Postern's own mail. */
  outcome: z.string(),
  score: z.number().nullable(),
  reason: z.string(),
  findings: z.array(findingSchema),
  isInJail: z.boolean(),
  deliveries: z.array(
    z.object({
      kind: z.string(),
      to: z.string(),
      state: z.string(),
      attempts: z.number(),
      reply: z.string(),
    }),
  ),
  steps: z.array(trackingStepSchema),
  /** Where it stands now, in a word or two. */
  status: trackingStepSchema.pick({ title: true, tone: true }),
})
export type TrackingRecord = z.infer<typeof trackingRecordSchema>
