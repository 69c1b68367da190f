import { availableParallelism } from 'node:os'
import type { Features, Models } from '@postern/analyzers'
import { readEnvironment } from '../environment.ts'
import type { Addressee, ScanResult } from '../scanning/job.ts'
import type { Outcome } from '../scanning/outcome.ts'
import { loadCatalogue } from '../scanning/plugins.ts'
import { createScanPool } from '../scanning/pool.ts'
import { resolveSection } from '../settings/layers.ts'
import { scanningSection } from '../settings/sections.ts'
import { readInput } from './terminal.ts'

export type ScannedFile = ScanResult & { outcome: Outcome }

interface Wishes {
  wantsBody?: boolean
  models?: Models | undefined
}

export interface FileScanner {
  scan(raw: Buffer, wishes: Wishes): Promise<ScannedFile>
  /** Yields each file's result or error, in the order given, while the files after it are being scanned. */
  scanAll(paths: readonly string[], wishes: Wishes): AsyncGenerator<ScannedFile | Error>
  /** The same, for what the learners see of each. */
  readFeatures(paths: readonly string[]): AsyncGenerator<Features | Error>
  close(): Promise<void>
}

const FILES_AHEAD_A_THREAD = 16

export async function openFileScanner(addressee: Addressee, files: number): Promise<FileScanner> {
  const { plugins } = readEnvironment()
  const pool = createScanPool({
    catalogue: await loadCatalogue(plugins),
    plugins,
    size: Math.max(1, Math.min(files, availableParallelism())),
  })
  await pool.ready()
  const { deadlineSeconds } = resolveSection(scanningSection, addressee.layers)

  async function scan(raw: Buffer, wishes: Wishes): Promise<ScannedFile> {
    const result = await pool.scan({ raw, addressees: [addressee], hostname: '', deadlineSeconds, ...wishes })
    const [outcome] = result.outcomes
    if (!outcome) throw new Error('The scan gave no verdict')
    return { ...result, outcome }
  }

  async function featuresIn(raw: Buffer): Promise<Features> {
    const render = { name: 'features' as const, quotes: [] }
    const { rendered } = await pool.scan({ raw, addressees: [], hostname: '', deadlineSeconds, render })
    // A thread answers with the rendering of that name.
    return rendered as Features
  }

  async function* inOrder<T>(
    paths: readonly string[],
    work: (raw: Buffer) => Promise<T>,
  ): AsyncGenerator<T | Error> {
    const ahead: Promise<T | Error>[] = []
    for (const path of paths) {
      ahead.push(
        readInput(path)
          .then(work)
          .catch((error: Error) => error),
      )
      if (ahead.length >= pool.size * FILES_AHEAD_A_THREAD) yield* ahead.splice(0, 1)
    }
    yield* ahead
  }

  return {
    scan,
    scanAll: (paths, wishes) => inOrder(paths, (raw) => scan(raw, wishes)),
    readFeatures: (paths) => inOrder(paths, featuresIn),
    close: pool.close,
  }
}
