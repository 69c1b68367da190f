import { z } from 'zod'
import {
  actionSchema,
  attachmentSchema,
  findingSchema,
  jailKindSchema,
  messageClassSchema,
  verdictSchema,
} from './report.ts'

export const jailQuerySchema = z.object({
  /** `tenant` is for masters: everyone's jail. */
  scope: z.enum(['own', 'tenant']).default('own'),
  kind: jailKindSchema.optional(),
  limit: z.coerce.number().int().min(1).max(500).default(100),
  /** The `next` of the page before. */
  cursor: z.uuid().optional(),
})
export type JailQuery = z.infer<typeof jailQuerySchema>

export const jailItemSchema = z.object({
  id: z.string(),
  from: z.string(),
  fromName: z.string(),
  to: z.string(),
  account: z.string(),
  subject: z.string(),
  score: z.number(),
  verdict: verdictSchema,
  kind: jailKindSchema,
  class: messageClassSchema,
  action: actionSchema,
  size: z.number(),
  receivedAt: z.string(),
  releasedAt: z.string().nullable(),
  /** What a person last said of it. */
  markedAs: z.enum(['good', 'spam']).nullable(),
})
export type JailItem = z.infer<typeof jailItemSchema>

export const jailPageSchema = z.object({ items: z.array(jailItemSchema), next: z.string().nullable() })
export type JailPage = z.infer<typeof jailPageSchema>

export const jailMessageSchema = jailItemSchema.extend({
  /** The verdict in one plain sentence. */
  reason: z.string(),
  threshold: z.number(),
  findings: z.array(findingSchema),
  envelope: z.object({ from: z.string(), to: z.string(), client: z.string(), helo: z.string() }),
  /** Null when the reader may see the report but not the message. */
  body: z.object({ text: z.string(), attachments: z.array(attachmentSchema) }).nullable(),
  canRelease: z.boolean(),
  /** The original holds something that the safety checks would have removed or stopped. */
  dangerous: z.boolean(),
})
export type JailMessage = z.infer<typeof jailMessageSchema>

export const releaseSchema = z.object({ id: z.string(), alreadyReleased: z.boolean() })
export type Release = z.infer<typeof releaseSchema>
