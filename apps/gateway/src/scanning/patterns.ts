import { createContext, Script } from 'node:vm'

const PATTERN_DEADLINE_MS = 100

const script = new Script('pattern.test(text)')
const context = createContext({})

/** `vm` is here only for its time-out, which is the one way to stop a regular expression from inside its thread. */
export function testPattern(pattern: RegExp, text: string): boolean | undefined {
  Object.assign(context, { pattern, text })
  try {
    return script.runInContext(context, { timeout: PATTERN_DEADLINE_MS })
  } catch {
    return undefined
  } finally {
    context.text = ''
  }
}
