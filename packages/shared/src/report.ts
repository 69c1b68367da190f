import { z } from 'zod'

export const verdictSchema = z.enum(['good', 'spam', 'trash'])
export type Verdict = z.infer<typeof verdictSchema>

/** The value of X-Postern-Class. `blocked` is probable spam. */
export const messageClassSchema = z.enum(['ok', 'bulk', 'admin', 'blocked', 'spam', 'virus'])
export type MessageClass = z.infer<typeof messageClassSchema>

export const jailKindSchema = z.enum(['spam', 'modified', 'good'])
export type JailKind = z.infer<typeof jailKindSchema>

/** What the gateway did with one recipient's copy when it arrived. */
export const actionSchema = z.enum([
  'delivered',
  'tagged',
  'jailed',
  'forwarded',
  'dropped',
  'passed',
  'relayed',
  'learned',
  'absorbed',
])
export type Action = z.infer<typeof actionSchema>

export const findingSchema = z.object({
  analyzer: z.string(),
  code: z.string(),
  points: z.number(),
  detail: z.string(),
})
export type Finding = z.infer<typeof findingSchema>

export const attachmentSchema = z.object({ name: z.string(), type: z.string(), size: z.number() })
export type AttachmentSummary = z.infer<typeof attachmentSchema>
