import { createContext, Script } from 'node:vm'
import type { Deadline } from '@postern/analyzers'
import { codeOf } from '../errors.ts'

const script = new Script('test()')
const context = createContext({})

/** `vm` is here only for its time-out, which is the one way to stop a regular expression from inside its thread. */
export function startDeadline(milliseconds: number): Deadline {
  let left = milliseconds
  return (test) => {
    if (left < 2) return undefined
    const started = performance.now()
    context.test = test
    try {
      // Half of what is left, so that one runaway pattern does not starve those after it.
      return script.runInContext(context, { timeout: Math.ceil(left / 2) })
    } catch (error) {
      if (codeOf(error) === 'ERR_SCRIPT_EXECUTION_TIMEOUT' || error instanceof RangeError) return undefined
      throw error
    } finally {
      context.test = undefined
      left -= performance.now() - started
    }
  }
}
