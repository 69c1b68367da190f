import { availableParallelism } from 'node:os'
import type { Models } from '@postern/analyzers'
import { readEnvironment } from '../environment.ts'
import type { Addressee, ScanResult } from '../scanning/job.ts'
import type { Outcome } from '../scanning/outcome.ts'
import { loadCatalogue } from '../scanning/plugins.ts'
import { createScanPool } from '../scanning/pool.ts'
import { resolveSection } from '../settings/layers.ts'
import { scanningSection } from '../settings/sections.ts'
import { readInput } from './terminal.ts'

export type ScannedFile = ScanResult & { outcome: Outcome }

export interface FileScanner {
  /** Yields each file's result or error, in the order given, while the files after it are being scanned. */
  scanAll(paths: readonly string[], wantsBody: boolean): AsyncGenerator<ScannedFile | Error>
  scan(raw: Buffer, wantsBody: boolean): Promise<ScannedFile>
  close(): Promise<void>
}

const FILES_AHEAD_A_THREAD = 16

export async function openFileScanner(
  addressee: Addressee,
  files: number,
  models?: Models,
): Promise<FileScanner> {
  const { plugins } = readEnvironment()
  const pool = createScanPool({
    catalogue: await loadCatalogue(plugins),
    plugins,
    services: models ? { models: async () => models } : {},
    size: Math.max(1, Math.min(files, availableParallelism())),
  })
  await pool.ready()
  const { deadlineSeconds } = resolveSection(scanningSection, addressee.layers)

  async function scan(raw: Buffer, wantsBody: boolean): Promise<ScannedFile> {
    const result = await pool.scan({ raw, addressees: [addressee], hostname: '', deadlineSeconds, wantsBody })
    const [outcome] = result.outcomes
    if (!outcome) throw new Error('The scan gave no verdict')
    return { ...result, outcome }
  }

  return {
    scan,
    async *scanAll(paths, wantsBody) {
      const ahead: Promise<ScannedFile | Error>[] = []
      for (const path of paths) {
        ahead.push(
          readInput(path)
            .then((raw) => scan(raw, wantsBody))
            .catch((error: Error) => error),
        )
        if (ahead.length >= pool.size * FILES_AHEAD_A_THREAD) yield* ahead.splice(0, 1)
      }
      yield* ahead
    },
    close: pool.close,
  }
}
