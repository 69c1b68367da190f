import { ABSTAINED, type Raised } from './analyzer.ts'

/** For checks that are a condition and a sentence: raises each code whose entry is a sentence. */
export function raiseWhere<Code extends string>(
  checks: Partial<Record<Code, string | false | null | undefined>>,
): Raised<Code>[] {
  const raised: Raised<Code>[] = []
  for (const code in checks) {
    const detail = checks[code]
    if (detail) raised.push({ code, detail })
  }
  return raised
}

/** A note without points, for when a limit left part of the message unjudged. */
export function abstainWhere(isPastLimit: boolean, detail: string): Raised<never>[] {
  return isPastLimit ? [{ code: ABSTAINED, detail }] : []
}
