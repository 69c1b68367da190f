import { type Logger, pino } from 'pino'
import { codeOf, messageOf } from '../errors.ts'
import type { Activity } from './activity.ts'
import { createLogWriter } from './log-writer.ts'

/** Libraries hang more on their errors: a failing row, a request, a client with its password. */
export function describeError(error: unknown): object {
  const { name: type, stack } = error instanceof Error ? error : { name: undefined, stack: undefined }
  const cause = error instanceof Error && error.cause ? messageOf(error.cause) : undefined
  return { type, message: messageOf(error), code: codeOf(error), cause, stack }
}

/** JSON lines on standard error. Mail never waits for their reader: if it stalls, lines are dropped and counted. */
export function createLog(level: string, activity: Activity): Logger {
  const writer = createLogWriter(process.stderr.fd, () => activity.emit('logDropped'))
  if (level !== 'silent') process.on('exit', writer.finish)
  const serializers = { err: describeError }
  return pino({ level, base: null, timestamp: pino.stdTimeFunctions.isoTime, serializers }, writer)
}
