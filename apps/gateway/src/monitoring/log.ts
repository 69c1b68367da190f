import { destination, type Logger, pino } from 'pino'
import type { Activity } from './activity.ts'

const MOST_UNWRITTEN_BYTES = 16 * 1024 * 1024
/** Each write wakes another thread, so under load the lines of this long go out together. */
const GATHER_MS = 20

/** JSON lines on standard error. Mail never waits for their reader: if it stalls, lines are dropped and counted. */
export function createLog(level: string, activity: Activity): Logger {
  const options = { level, base: null, timestamp: pino.stdTimeFunctions.isoTime }
  const stream = destination({ dest: 2, sync: level === 'silent', maxLength: MOST_UNWRITTEN_BYTES })
  stream.on('drop', () => activity.emit('logDropped'))
  // Such as a full disk, which must not end the process.
  stream.on('error', () => activity.emit('logDropped'))
  if (level === 'silent') return pino(options, stream)

  /** Undefined while the log is quiet, when a line goes out at once. */
  let gathered: string | undefined
  function flush(): void {
    if (gathered) stream.write(gathered)
    gathered = gathered ? '' : undefined
    if (gathered === '') setTimeout(flush, GATHER_MS).unref()
  }
  // Ahead of the stream's own listener, which writes out what it holds.
  process.prependListener('exit', flush)
  return pino(options, {
    write(line) {
      const isQuiet = gathered === undefined
      gathered = (gathered ?? '') + line
      if (isQuiet) flush()
    },
  })
}
