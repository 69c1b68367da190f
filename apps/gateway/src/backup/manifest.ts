import { z } from 'zod'

/** A backup's first section. One follows for each of `tables`, and last one for the waiting jobs. */
export const manifestSchema = z.object({
  version: z.string(),
  madeAt: z.iso.datetime(),
  migrations: z.array(z.string()),
  tables: z.array(z.object({ name: z.string(), columns: z.array(z.string()) })),
  sequences: z.array(z.object({ name: z.string(), value: z.string() })),
  /** `isGiven` if it came from POSTERN_SECRET_KEY. */
  secretKey: z.object({ text: z.string(), isGiven: z.boolean() }).optional(),
  /** The data folder's other keys, in base64 by file name. */
  keys: z.record(z.string().regex(/^\w[\w.-]*$/), z.base64()),
})

export type Manifest = z.infer<typeof manifestSchema>
