import { write, writeSync } from 'node:fs'
import { codeOf } from '../errors.ts'

export const MOST_UNWRITTEN_BYTES = 16 * 1024 * 1024
/** Each write wakes another thread, so under load the lines of this long go out together. */
const GATHER_MS = 20
const LAST_WAIT_MS = 500

export interface LogWriter {
  write(line: string): void
  /** For the moment of exit. It blocks, but waits only briefly for a reader that has stalled. */
  finish(): void
}

/**
 * Never waits for the reader, and takes up again after any error. pino's own writer does neither: at exit
 * it retries a full pipe or disk for ever, and once a full disk has filled its buffer it writes no more.
 */
export function createLogWriter(fd: number, onDrop: () => void): LogWriter {
  let begun = Buffer.alloc(0)
  let gathered = ''
  let unwrittenBytes = 0
  let state: 'quiet' | 'writing' | 'resting' = 'quiet'

  function writeNext(): void {
    if (begun.length === 0) [begun, gathered] = [Buffer.from(gathered), '']
    state = begun.length > 0 ? 'writing' : 'quiet'
    if (state === 'writing') write(fd, begun, afterWrite)
  }

  function afterWrite(error: Error | null, written: number): void {
    const isLost = error !== null && codeOf(error) !== 'EAGAIN'
    if (isLost) onDrop()
    const done = isLost ? begun.length : error ? 0 : written
    begun = begun.subarray(done)
    unwrittenBytes -= done
    state = 'resting'
    if (done > 0 && begun.length > 0) writeNext()
    else setTimeout(writeNext, GATHER_MS).unref()
  }

  return {
    write(line) {
      const bytes = Buffer.byteLength(line)
      if (unwrittenBytes + bytes > MOST_UNWRITTEN_BYTES) return onDrop()
      unwrittenBytes += bytes
      gathered += line
      if (state === 'quiet') writeNext()
    },
    finish() {
      let rest = Buffer.concat([...(state === 'writing' ? [] : [begun]), Buffer.from(gathered)])
      const end = performance.now() + LAST_WAIT_MS
      while (rest.length > 0 && performance.now() < end) {
        try {
          rest = rest.subarray(writeSync(fd, rest))
        } catch (error) {
          if (codeOf(error) !== 'EAGAIN') return
        }
      }
    },
  }
}
