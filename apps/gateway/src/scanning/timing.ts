import type { Guard } from './scan.ts'

/** An entry for each run, in columns: dozens of small objects a message are slow to cross between threads. */
export interface AnalyzerRuns {
  analyzers: string[]
  seconds: number[]
  /** The indexes of those that failed. */
  failures: number[]
}

/** Notes each run in `runs`. One that waits is not charged for the analyzers that start meanwhile. */
export function timed(guard: Guard, runs: AnalyzerRuns): Guard {
  let startingMs = 0
  return (analyzer, run) => {
    const index = runs.analyzers.push(analyzer.id) - 1
    runs.seconds.push(0)
    let ownMs = 0
    let waitsSince: number | undefined
    function end(hasFailed: boolean): void {
      const waitedMs = waitsSince === undefined ? 0 : performance.now() - startingMs - waitsSince
      runs.seconds[index] = (ownMs + Math.max(0, waitedMs)) / 1000
      if (hasFailed) runs.failures.push(index)
    }
    try {
      const guarded = guard(analyzer, () => {
        const start = performance.now()
        const result = run()
        ownMs = performance.now() - start
        startingMs += ownMs
        if (!Array.isArray(result)) waitsSince = start + ownMs - startingMs
        return result
      })
      if (Array.isArray(guarded)) end(false)
      else
        guarded.then(
          () => end(false),
          () => end(true),
        )
      return guarded
    } catch (error) {
      end(true)
      throw error
    }
  }
}
