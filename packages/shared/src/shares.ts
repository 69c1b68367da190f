import { z } from 'zod'

export const shareSchema = z.object({
  id: z.string(),
  /** Whose jail. */
  account: z.string(),
  /** An address, or a directory group's name. */
  with: z.string(),
  isGroup: z.boolean(),
})
export type Share = z.infer<typeof shareSchema>

export const sharedJailsSchema = z.object({ mine: z.array(shareSchema), withMe: z.array(z.string()) })
export type SharedJails = z.infer<typeof sharedJailsSchema>

export const newShareSchema = z.object({
  account: z.string().max(320),
  with: z.string().trim().min(1).max(1000),
  isGroup: z.boolean().default(false),
})
export type NewShare = z.infer<typeof newShareSchema>
