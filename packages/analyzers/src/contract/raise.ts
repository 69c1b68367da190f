import type { Raised } from './analyzer.ts'

/** For checks that are a condition and a sentence: raises each code whose entry is a sentence. */
export function raiseWhere<Code extends string>(
  checks: Partial<Record<Code, string | false | null | undefined>>,
): Raised<Code>[] {
  // Object.entries forgets that the keys are codes.
  const entries = Object.entries(checks) as [Code, string | false | null | undefined][]
  return entries.flatMap(([code, detail]) => (detail ? { code, detail } : []))
}
