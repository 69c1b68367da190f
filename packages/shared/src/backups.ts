import { z } from 'zod'

export const backupStatusSchema = z.object({
  /** Null while scheduled backups are off. */
  nextAt: z.string().nullable(),
  isUnderWay: z.boolean(),
  runs: z.array(
    z.object({
      startedAt: z.string(),
      node: z.string(),
      path: z.string(),
      bytes: z.number(),
      error: z.string().nullable(),
    }),
  ),
})

export type BackupStatus = z.infer<typeof backupStatusSchema>
