import type { Analyzer, Raised } from '@postern/analyzers'
import { Beacon, type Job, NO_ANALYZER } from './job.ts'
import { type Guard, NeedsOwnThread } from './scan.ts'

export const pastDeadline = (seconds: number): string => `it passed its deadline of ${seconds} s`

/**
 * Guards one job's analyzers. A timer catches one that waits too long. One that never yields can only
 * be caught from outside, so the beacon always says which is running.
 */
export function createGuard(id: number, job: Job, analyzers: readonly Analyzer[], beacon: Int32Array): Guard {
  let turn: Promise<unknown> = Promise.resolve()

  async function withinDeadline(analyzer: Analyzer, result: Promise<Raised[]>): Promise<Raised[]> {
    const seconds = job.deadlineSeconds + (analyzer.waitsSeconds ?? 0)
    // Another message may have kept the thread busy, which is no reason to hold this one.
    const Late = analyzer.guardsSafety && !job.isAlone ? NeedsOwnThread : Error
    let timer: NodeJS.Timeout | undefined
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Late(pastDeadline(seconds))), seconds * 1000)
    })
    return Promise.race([result, late]).finally(() => clearTimeout(timer))
  }

  const guard: Guard = async (analyzer, run) => {
    const broken = job.broken[analyzer.id]
    if (broken) throw new Error(broken)
    beacon[Beacon.job] = id
    beacon[Beacon.analyzer] = analyzers.indexOf(analyzer)
    Atomics.add(beacon, Beacon.pulse, 1)
    try {
      const result = run()
      if (Array.isArray(result)) return result
      return job.isAlone ? await withinDeadline(analyzer, result) : withinDeadline(analyzer, result)
    } finally {
      beacon[Beacon.analyzer] = NO_ANALYZER
    }
  }

  if (!job.isAlone) return guard
  return (analyzer, run) => {
    const result = turn.then(() => guard(analyzer, run))
    turn = result.catch(() => {})
    return result
  }
}
