import { z } from 'zod'
import { ACCOUNT_TYPES, AccountType } from './accounts.ts'
import { pageQuerySchema } from './paging.ts'

/** Strongest first. */
export const ACCOUNT_TYPE_NOTES = [
  { type: AccountType.master, title: 'Master', help: 'Runs the organisation.' },
  { type: AccountType.user, title: 'User', help: 'Has a jail and settings.' },
  { type: AccountType.userWithoutSettings, title: 'User without settings', help: 'Has a jail only.' },
  { type: AccountType.noJail, title: 'No jail view', help: 'Logs in, but cannot see or release held mail.' },
  {
    type: AccountType.noLogin,
    title: 'No login',
    help: 'Its mail is filtered, and masters look after its jail.',
  },
  { type: AccountType.passthrough, title: 'Passthrough', help: 'Its mail is delivered without any check.' },
  { type: AccountType.inactive, title: 'Inactive', help: 'Its mail is refused. Its jail stays.' },
] as const

export const accountTypeTitle = (type: number): string =>
  ACCOUNT_TYPE_NOTES.find((notes) => notes.type === type)?.title ?? String(type)

const typeNumber = z.literal([...ACCOUNT_TYPES], `The account types are ${ACCOUNT_TYPES.join(', ')}`)
const addressText = z.string().max(320)

export const searchedPageSchema = pageQuerySchema.extend({ search: z.string().max(320).default('') })
export type SearchedPage = z.infer<typeof searchedPageSchema>

export const accountQuerySchema = searchedPageSchema.extend({
  type: z.coerce.number().int().min(0).max(9).optional(),
})
export type AccountQuery = z.infer<typeof accountQuerySchema>

export const accountItemSchema = z.object({
  id: z.string(),
  address: z.string(),
  type: z.number(),
  aliases: z.array(z.string()),
  usesRadius: z.boolean(),
  isOperator: z.boolean(),
  hasPassword: z.boolean(),
  hasTwoStep: z.boolean(),
  createdAt: z.string(),
  /** False for an operator's account, unless an operator asks. */
  canEdit: z.boolean(),
})
export type AccountItem = z.infer<typeof accountItemSchema>

export const accountChangeSchema = z.object({
  address: addressText.optional(),
  type: typeNumber.optional(),
  aliases: z.array(addressText).max(1000).optional(),
  usesRadius: z.boolean().optional(),
  isOperator: z.boolean().optional(),
})
export type AccountChange = z.infer<typeof accountChangeSchema>

export const accountAdditionSchema = accountChangeSchema.extend({ address: addressText })
export type AccountAddition = z.infer<typeof accountAdditionSchema>

export const typeChangeSchema = z.object({
  ids: z.array(z.string().max(100)).min(1).max(1000),
  type: typeNumber,
})

/** By their number in accounts.conf. */
export const DOMAIN_LOGINS = { 1: 'Built-in', 2: 'Directory', 3: 'RADIUS' } as const

export const domainChangeSchema = z.object({
  /** Makes it a secondary domain, in which every address of that one works too. */
  primary: z.string().max(255).nullable().optional(),
  login: z.literal([1, 2, 3]).optional(),
})
export type DomainChange = z.infer<typeof domainChangeSchema>

export const domainAdditionSchema = domainChangeSchema.extend({ name: z.string().max(255) })
export type DomainAddition = z.infer<typeof domainAdditionSchema>

export const domainItemSchema = z.object({
  name: z.string(),
  primary: z.string().nullable(),
  login: z.number(),
  accounts: z.number(),
  /** The TXT record that would prove it, until it takes effect. */
  proof: z.object({ name: z.string(), value: z.string() }).nullable(),
})
export type DomainItem = z.infer<typeof domainItemSchema>
