import type { Guard } from './scan.ts'

export interface AnalyzerRun {
  analyzer: string
  seconds: number
  hasFailed: boolean
}

/** Notes each run in `runs`. One that waits is not charged for the analyzers that start meanwhile. */
export function timed(guard: Guard, runs: AnalyzerRun[]): Guard {
  let startingMs = 0
  return (analyzer, run) => {
    const noted = { analyzer: analyzer.id, seconds: 0, hasFailed: true }
    runs.push(noted)
    let waitsSince: number | undefined
    function end(hasFailed: boolean): void {
      noted.hasFailed = hasFailed
      if (waitsSince !== undefined)
        noted.seconds += Math.max(0, performance.now() - startingMs - waitsSince) / 1000
    }
    const guarded = guard(analyzer, () => {
      const start = performance.now()
      const result = run()
      const now = performance.now()
      noted.seconds = (now - start) / 1000
      startingMs += now - start
      if (!Array.isArray(result)) waitsSince = now - startingMs
      return result
    })
    if (Array.isArray(guarded)) end(false)
    else
      guarded.then(
        () => end(false),
        () => end(true),
      )
    return guarded
  }
}
