import { z } from 'zod'
import { dashboardQuerySchema } from './oversight.ts'

const checkSchema = z.object({
  area: z.string(),
  /** Which one of its area: a domain, a host, a port. */
  subject: z.string(),
  status: z.enum(['ok', 'warning', 'failed', 'skipped']),
  detail: z.string(),
  /** What to do; empty when nothing is wrong. */
  advice: z.string(),
})
export type Check = z.infer<typeof checkSchema>

export const checkupSchema = z.object({ checks: z.array(checkSchema) })
export type Checkup = z.infer<typeof checkupSchema>

const ALERT_KINDS = ['queue', 'disk', 'directory', 'certificate'] as const

export const alertSchema = z.object({
  key: z.string(),
  kind: z.enum(ALERT_KINDS),
  title: z.string(),
  detail: z.string(),
  advice: z.string(),
  since: z.string(),
})
export type Alert = z.infer<typeof alertSchema>

export const STATISTICS_GROUPINGS = ['hour', 'day', 'month', 'recipient'] as const

export const statisticsQuerySchema = dashboardQuerySchema.extend({
  by: z.enum(STATISTICS_GROUPINGS).default('day'),
})
export type StatisticsQuery = z.infer<typeof statisticsQuerySchema>

export const statisticsFileSchema = z.object({ name: z.string(), day: z.string(), size: z.number() })
export type StatisticsFile = z.infer<typeof statisticsFileSchema>
