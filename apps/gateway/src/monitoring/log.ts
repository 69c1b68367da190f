import { destination, type Logger, pino } from 'pino'
import type { Activity } from './activity.ts'

const MOST_UNWRITTEN_BYTES = 16 * 1024 * 1024

/** JSON lines on standard error. Mail never waits for their reader: if it stalls, lines are dropped and counted. */
export function createLog(level: string, activity: Activity): Logger {
  const stream = destination({ dest: 2, sync: level === 'silent', maxLength: MOST_UNWRITTEN_BYTES })
  stream.on('drop', () => activity.emit('logDropped'))
  // Such as a full disk, which must not end the process.
  stream.on('error', () => activity.emit('logDropped'))
  return pino({ level, base: null, timestamp: pino.stdTimeFunctions.isoTime }, stream)
}
