import type { Guard } from './scan.ts'

export interface AnalyzerRun {
  analyzer: string
  seconds: number
  hasFailed: boolean
}

/** Notes each run in `runs`. One that waits is not charged for the analyzers that start meanwhile. */
export function timed(guard: Guard, runs: AnalyzerRun[]): Guard {
  let startingMs = 0
  return async (analyzer, run) => {
    const noted = { analyzer: analyzer.id, seconds: 0, hasFailed: false }
    runs.push(noted)
    let waitsSince: number | undefined
    try {
      return await guard(analyzer, () => {
        const start = performance.now()
        const result = run()
        const end = performance.now()
        noted.seconds = (end - start) / 1000
        startingMs += end - start
        if (!Array.isArray(result)) waitsSince = end - startingMs
        return result
      })
    } catch (error) {
      noted.hasFailed = true
      throw error
    } finally {
      if (waitsSince !== undefined)
        noted.seconds += Math.max(0, performance.now() - startingMs - waitsSince) / 1000
    }
  }
}
