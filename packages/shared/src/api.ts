import { z } from 'zod'
import {
  actionSchema,
  attachmentSchema,
  findingSchema,
  jailKindSchema,
  messageClassSchema,
  verdictSchema,
} from './report.ts'

export const passwordSchema = z
  .string()
  .min(8, 'A password needs at least 8 characters')
  .max(1024, 'A password has at most 1,024 characters')

export const loginSchema = z.object({ email: z.string().max(320), password: z.string().max(1024) })
export type Login = z.infer<typeof loginSchema>

export const setupSchema = z.object({
  token: z.string().max(200),
  email: z.string().max(320),
  password: passwordSchema,
  domain: z.string().max(255),
  mailServer: z.string().max(300),
  /** Names of presets. */
  dnsLists: z.array(z.string()).default([]),
})
export type Setup = z.infer<typeof setupSchema>

export const sessionSchema = z.object({
  email: z.string(),
  rights: z.object({ useJail: z.boolean(), changeSettings: z.boolean(), runTenant: z.boolean() }),
})
export type Session = z.infer<typeof sessionSchema>

export const installationSchema = z.object({
  needsSetup: z.boolean(),
  demo: z.boolean(),
  dnsLists: z.array(z.object({ name: z.string(), title: z.string(), terms: z.string() })),
})
export type Installation = z.infer<typeof installationSchema>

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

export const demoInboxSchema = z.object({
  items: z.array(
    z.object({
      id: z.number(),
      from: z.string(),
      subject: z.string(),
      receivedAt: z.string(),
      source: z.string(),
    }),
  ),
})
export type DemoInbox = z.infer<typeof demoInboxSchema>

export const problemSchema = z.object({ error: z.string() })
