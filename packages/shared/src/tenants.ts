import { z } from 'zod'

/** What a tenant's own people see of it. */
export const profileSchema = z.object({
  title: z.string(),
  /** A data URL. */
  logo: z.string().nullable(),

  /** For an operator of more than one tenant. */
  runsOthers: z.boolean(),
})
export type Profile = z.infer<typeof profileSchema>

export const titleSchema = z
  .string()
  .trim()
  .max(60)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u, 'use one line')

const limit = z.number().int().min(1).max(2_000_000_000).nullable()

/** Null is no limit. */
const limitsSchema = z.object({ maxAccounts: limit, maxMegabytes: limit, maxMessagesPerHour: limit })
export type Limits = z.infer<typeof limitsSchema>

export const usageSchema = limitsSchema.extend({
  /** Those that are not inactive. */
  accounts: z.number(),
  /** What its jails hold, compressed. */
  bytes: z.number(),
  messagesThisHour: z.number(),
  messagesIn30Days: z.number(),
  undelivered: z.number(),
})
export type Usage = z.infer<typeof usageSchema>

export const tenantChangeSchema = limitsSchema.partial().extend({
  title: titleSchema.optional(),
  suspended: z.boolean().optional(),
  /** Where the hosts that its masters enter may be. */
  networks: z.array(z.string().max(100)).max(100).optional(),
})
export type TenantChange = z.infer<typeof tenantChangeSchema>

export const tenantAdditionSchema = tenantChangeSchema.extend({
  name: z.string().max(100),
  /** The first master's address. Its domain becomes the tenant's. */
  master: z.string().max(320).optional(),
  /** host:port of its default route. */
  mailServer: z.string().max(300).optional(),
})
export type TenantAddition = z.infer<typeof tenantAdditionSchema>

export const tenantItemSchema = usageSchema.extend({
  id: z.string(),
  name: z.string(),
  title: z.string(),
  suspended: z.boolean(),
  networks: z.array(z.string()),
  domains: z.array(z.string()),
  masters: z.array(z.string()),
  createdAt: z.string(),
})
export type TenantItem = z.infer<typeof tenantItemSchema>

/** The tenant, and the one-time link at which its master sets a password. */
export const masterLinkSchema = z.object({ id: z.string(), link: z.string().nullable() })
export type MasterLink = z.infer<typeof masterLinkSchema>

export const claimItemSchema = z.object({
  id: z.string(),
  name: z.string(),
  tenant: z.string(),
  createdAt: z.string(),
})
export type ClaimItem = z.infer<typeof claimItemSchema>
