import { z } from 'zod'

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
