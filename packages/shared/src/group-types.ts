import { z } from 'zod'

/** Account types, strongest first. */
export const TYPES_BY_STRENGTH: readonly number[] = [1, 2, 3, 5, 4, 0, 9]

export const groupTypesSchema = z
  .array(
    z.object({
      group: z
        .string()
        .trim()
        .min(1, 'Name the group, or remove its row')
        .max(1000)
        .regex(/^\P{Cc}*$/u, 'Use one line for a group'),
      type: z.literal(TYPES_BY_STRENGTH),
    }),
  )
  .max(500)
export type GroupTypes = z.infer<typeof groupTypesSchema>

export function strongestType(types: readonly number[]): number | undefined {
  return TYPES_BY_STRENGTH.find((type) => types.includes(type))
}

/** The strongest type that these groups give, if any does. Names match in either case. */
export function typeOfGroups(mapping: GroupTypes, groups: readonly string[]): number | undefined {
  const fold = (name: string): string => name.normalize('NFC').toLowerCase()
  const held = new Set(groups.map(fold))
  return strongestType(mapping.filter(({ group }) => held.has(fold(group))).map(({ type }) => type))
}
