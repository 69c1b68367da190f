import { z } from 'zod'

/** By section. False, for a user, lifts the default's lock. */
export const locksSchema = z.record(z.string(), z.boolean())
export type Locks = z.infer<typeof locksSchema>

/** Null leaves a section to the default. */
export const lockChangesSchema = z.record(z.string(), z.boolean().nullable())
export type LockChanges = z.infer<typeof lockChangesSchema>

export const restrictionsSchema = z.object({
  /** All that can be locked, and whether it is by default. */
  sections: z.array(z.object({ id: z.string(), title: z.string(), isLocked: z.boolean() })),
})
export type Restrictions = z.infer<typeof restrictionsSchema>

export const userLocksSchema = z.object({ address: z.string(), locks: locksSchema })
export type UserLocks = z.infer<typeof userLocksSchema>
