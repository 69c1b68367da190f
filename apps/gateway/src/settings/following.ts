import type { Logger } from 'pino'
import type { Changes } from '../database/changes.ts'
import { INSTALLATION } from './layers.ts'

/**
 * Runs `load` now and after each change to the installation's settings. What it keeps can be read
 * without waiting, and while the database is away.
 */
export async function followInstallation(
  { changes, log }: { changes: Changes; log: Logger },
  load: () => Promise<void>,
): Promise<void> {
  let loading = load()
  await loading
  changes.on('change', (topic) => {
    if (topic !== undefined && topic !== INSTALLATION) return
    loading = loading.then(load).catch((error) => log.error({ err: error }, 'could not reload a setting'))
  })
}
