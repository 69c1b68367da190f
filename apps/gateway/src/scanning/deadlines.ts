import type { Analyzer, Raised } from '@postern/analyzers'
import { Beacon, type Job, NO_ANALYZER } from './job.ts'
import { type Findings, type Guard, NeedsOwnThread } from './scan.ts'

export const pastDeadline = (seconds: number): string => `it passed its deadline of ${seconds} s`

const SWEEP_MS = 50
/** The analyzers that are waiting. One timer serves them all, since nearly every wait is over at once. */
const waits = new Set<{ dueAt: number; expire(): void }>()
let sweeper: NodeJS.Timeout | undefined

function sweep(): void {
  const now = performance.now()
  for (const wait of waits) {
    if (wait.dueAt > now) continue
    waits.delete(wait)
    wait.expire()
  }
  sweeper = waits.size > 0 ? setTimeout(sweep, SWEEP_MS) : undefined
}

/**
 * Guards one job's analyzers. A timer catches one that waits too long. One that never yields can only
 * be caught from outside, so the beacon always says which is running.
 */
export function createGuard(id: number, job: Job, analyzers: readonly Analyzer[], beacon: Int32Array): Guard {
  let turn: Promise<unknown> = Promise.resolve()

  function withinDeadline(analyzer: Analyzer, result: Promise<Raised[]>): Promise<Raised[]> {
    const seconds = job.deadlineSeconds + (analyzer.waitsSeconds ?? 0)
    // Another message may have kept the thread busy, which is no reason to hold this one.
    const Late = analyzer.guardsSafety && !job.isAlone ? NeedsOwnThread : Error
    return new Promise((resolve, reject) => {
      const wait = {
        dueAt: performance.now() + seconds * 1000,
        expire: () => reject(new Late(pastDeadline(seconds))),
      }
      waits.add(wait)
      if (!sweeper) sweeper = setTimeout(sweep, SWEEP_MS)
      // A plugin may return anything.
      Promise.resolve(result)
        .then(resolve, reject)
        .then(() => waits.delete(wait))
    })
  }

  function start(analyzer: Analyzer, run: () => Findings): Findings {
    const broken = job.broken[analyzer.id]
    if (broken) throw new Error(broken)
    beacon[Beacon.job] = id
    beacon[Beacon.analyzer] = analyzers.indexOf(analyzer)
    Atomics.add(beacon, Beacon.pulse, 1)
    const result = run()
    return Array.isArray(result) ? result : withinDeadline(analyzer, result)
  }

  const amongOthers: Guard = (analyzer, run) => {
    try {
      return start(analyzer, run)
    } finally {
      beacon[Beacon.analyzer] = NO_ANALYZER
    }
  }

  const oneByOne: Guard = (analyzer, run) => {
    const result = turn
      .then(() => start(analyzer, run))
      .finally(() => {
        beacon[Beacon.analyzer] = NO_ANALYZER
      })
    turn = result.catch(() => {})
    return result
  }

  return job.isAlone ? oneByOne : amongOthers
}
