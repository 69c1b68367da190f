import { EventEmitter } from 'node:events'
import {
  Logger as JobLogger,
  parseCronItems,
  type Runner,
  type RunnerOptions,
  run,
  runOnce,
  type TaskList,
  type WorkerEvents,
} from 'graphile-worker'
import type { Pool } from 'pg'
import type { Logger } from 'pino'
import { createPool, type Database } from '../database/database.ts'
import type { Courier } from './courier.ts'
import { freeAllLocks, sweepJobs, tendLocks } from './job-upkeep.ts'

export interface JobRunner {
  stop(): Promise<void>
}

const CONCURRENCY = 10
const RENEW_MS = 4000
const SWEEP_MS = 5 * 60_000
const STOP_MS = 10_000
const CLOCK_JUMP_MS = 60_000
/** The names by which processes see that another is running jobs. */
const SERVER_NAME = 'postern serve'
const COMMAND_NAME = 'postern command'

const SCHEDULE = {
  daily: '17 3 * * *',
  prove: '*/15 * * * *',
  'sync-directories': '* * * * *',
  digests: '*/5 * * * *',
  'reconcile-stamps': '*/15 * * * *',
  backup: '*/5 * * * *',
  prune: '*/15 * * * *',
}

/** Changes only when the clock is set, or the machine sleeps. */
const clockOffset = (): number => Date.now() - performance.now()

async function isConnected(db: Pick<Pool, 'query'>, names: string[]): Promise<boolean> {
  const { rowCount } = await db.query(
    'SELECT FROM pg_stat_activity WHERE application_name = ANY($1) AND datname = current_database()',
    [names],
  )
  return Boolean(rowCount)
}

export const isServerRunning = (db: Pick<Pool, 'query'>): Promise<boolean> => isConnected(db, [SERVER_NAME])

function createJobPool({ connection }: Database, name: string): Pool {
  return createPool({
    ...connection,
    max: 4,
    // One connection always stays, to show that this process runs.
    min: 1,
    application_name: name,
    // Losing a job's last word in a crash only repeats the job, so these commits need not wait for the disk.
    onConnect: (client) => client.query('SET synchronous_commit = off'),
  })
}

function jobLogger(log: Logger): JobLogger {
  return new JobLogger(() => (level, message) => {
    if (level === 'error') log.error(message.split('\n')[0])
  })
}

export async function startJobRunner(
  database: Database,
  taskList: TaskList,
  carried: Courier['carried'],
  log: Logger,
): Promise<JobRunner> {
  // After a crash, the only node need not wait for its own old locks to lapse.
  if (!(await isConnected(database.pool, [SERVER_NAME, COMMAND_NAME]))) await freeAllLocks(database.pool)
  const pgPool = createJobPool(database, SERVER_NAME)
  const events: WorkerEvents = new EventEmitter()
  const running = new Set<string>()
  let needsRestart = false
  let isStopping = false
  events.on('job:start', ({ job }) => running.add(job.id))
  events.on('job:complete', ({ job }) => running.delete(job.id))
  // A worker that loses the database at the wrong moment ends, and the library starts no other.
  events.on('worker:fatalError', ({ worker }) => {
    running.delete(worker.getActiveJob()?.id ?? '')
    needsRestart = true
  })

  const parsedCronItems = parseCronItems(
    Object.entries(SCHEDULE).map(([task, match]) => ({ task, match, options: { backfillPeriod: 0 } })),
  )
  let offsetAtStart = 0
  async function start(): Promise<Runner> {
    offsetAtStart = clockOffset()
    const options: RunnerOptions = {
      pgPool,
      taskList,
      events,
      parsedCronItems,
      concurrency: CONCURRENCY,
      noHandleSignals: true,
      logger: jobLogger(log),
    }
    const started = await run(options)
    started.promise.catch(() => {
      needsRestart ||= started === runner
    })
    return started
  }
  let runner = await start()

  let sweepAt = 0
  async function tend(): Promise<void> {
    await tendLocks(pgPool, () => [...running, ...carried.keys()])
    // The library's schedule would wait until the clock is back, or run every minute that it skipped.
    needsRestart ||= Math.abs(clockOffset() - offsetAtStart) > CLOCK_JUMP_MS
    if (needsRestart && !isStopping) {
      const old = runner
      runner = await start()
      needsRestart = false
      old.stop().catch(() => {})
    }
    if (performance.now() < sweepAt) return
    const batches = await sweepJobs(pgPool)
    if (batches > 0) log.warn({ batches }, 'deliveries that had no job were queued again')
    sweepAt = performance.now() + SWEEP_MS
  }

  let tending: Promise<void> | undefined
  function tendOnce(): Promise<void> {
    tending ??= tend()
      .catch((error) => log.error({ err: error }, 'the queue cannot reach the database'))
      .finally(() => {
        tending = undefined
      })
    return tending
  }
  const timer = setInterval(tendOnce, RENEW_MS)
  await tendOnce()

  return {
    async stop() {
      isStopping = true
      await tending
      // A delivery that outlasts this is taken up again when its lock lapses.
      await Promise.race([
        Promise.all([runner.stop().catch(() => {}), ...carried.values()]),
        new Promise((resolve) => setTimeout(resolve, STOP_MS).unref()),
      ])
      clearInterval(timer)
      await pgPool.end()
    },
  }
}

/** Runs the jobs that are due, unless a server is there to do it. Returns whether it did. */
export async function runDueJobs(
  database: Database,
  taskList: TaskList,
  carried: Courier['carried'],
  log: Logger,
): Promise<boolean> {
  if (await isServerRunning(database.pool)) return false
  const pgPool = createJobPool(database, COMMAND_NAME)
  try {
    await tendLocks(pgPool, () => [])
    await sweepJobs(pgPool)
    await runOnce({ pgPool, taskList, concurrency: 4, noHandleSignals: true, logger: jobLogger(log) })
    await Promise.all(carried.values())
  } finally {
    await pgPool.end()
  }
  return true
}
