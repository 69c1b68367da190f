import type { Logger } from 'pino'

/**
 * Node would end the process, and with it all mail. Libraries leave rejections that no caller can catch:
 * graphile-worker does when its schedule cannot reach the database. Returns the function that undoes this.
 */
export function logStrayRejections(log: Logger): () => void {
  const listener = (error: unknown): void => log.error({ err: error }, 'a background task failed')
  process.on('unhandledRejection', listener)
  return () => process.off('unhandledRejection', listener)
}
