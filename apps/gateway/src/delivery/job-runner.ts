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
import type { Logger } from 'pino'
import { createPool, type Database } from '../database/database.ts'
import type { Courier } from './courier.ts'

export interface JobRunner {
  stop(): Promise<void>
}

const CONCURRENCY = 10
const RENEW_MS = 4000
const STOP_MS = 10_000
/** The name by which commands see that a server is running. */
const SERVER_NAME = 'postern serve'

/**
 * graphile-worker leaves a killed process's jobs locked for four hours. So each node keeps renewing
 * the locks of the jobs that it runs, and frees those that nobody has renewed.
 */
const RENEW_AND_FREE = `
  UPDATE graphile_worker._private_jobs SET
    locked_at = CASE WHEN id = ANY($1::bigint[]) THEN now() END,
    locked_by = CASE WHEN id = ANY($1::bigint[]) THEN locked_by END
  WHERE locked_at IS NOT NULL AND (id = ANY($1::bigint[]) OR locked_at < now() - interval '20 seconds')`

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
  // Losing a job's last word in a crash only repeats the job, so these commits need not wait for the disk.
  const pgPool = createPool({
    ...database.connection,
    max: 4,
    // One connection always stays, to show that the server runs.
    min: 1,
    application_name: SERVER_NAME,
    onConnect: (client) => client.query('SET synchronous_commit = off'),
  })
  const events: WorkerEvents = new EventEmitter()
  const running = new Set<string>()
  let needsRestart = false
  events.on('job:start', ({ job }) => running.add(job.id))
  events.on('job:complete', ({ job }) => running.delete(job.id))
  // A worker that loses the database at the wrong moment ends, and the library starts no other.
  events.on('worker:fatalError', ({ worker }) => {
    running.delete(worker.getActiveJob()?.id ?? '')
    needsRestart = true
  })

  const parsedCronItems = parseCronItems([
    { task: 'daily', match: '17 3 * * *', options: { backfillPeriod: 0 } },
    { task: 'prove', match: '*/15 * * * *', options: { backfillPeriod: 0 } },
    { task: 'sync-directories', match: '* * * * *', options: { backfillPeriod: 0 } },
    { task: 'digests', match: '*/5 * * * *', options: { backfillPeriod: 0 } },
    { task: 'reconcile-stamps', match: '*/15 * * * *', options: { backfillPeriod: 0 } },
    { task: 'backup', match: '*/5 * * * *', options: { backfillPeriod: 0 } },
    { task: 'prune', match: '*/15 * * * *', options: { backfillPeriod: 0 } },
  ])
  async function start(): Promise<Runner> {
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

  let isRenewing = false
  async function renew(): Promise<void> {
    if (isRenewing) return
    isRenewing = true
    try {
      await pgPool.query(RENEW_AND_FREE, [[...running, ...carried.keys()]])
      if (!needsRestart) return
      const broken = runner
      runner = await start()
      needsRestart = false
      broken.stop().catch(() => {})
    } catch (error) {
      log.error({ err: error }, 'the queue cannot reach the database')
    } finally {
      isRenewing = false
    }
  }
  const timer = setInterval(renew, RENEW_MS)
  await renew()

  return {
    async stop() {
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

export async function isServerRunning(db: Pick<Database['pool'], 'query'>): Promise<boolean> {
  const servers = await db.query(
    'SELECT FROM pg_stat_activity WHERE application_name = $1 AND datname = current_database()',
    [SERVER_NAME],
  )
  return Boolean(servers.rowCount)
}

/** Runs the jobs that are due, unless a server is there to do it. Returns whether it did. */
export async function runDueJobs({ pool }: Database, taskList: TaskList, log: Logger): Promise<boolean> {
  if (await isServerRunning(pool)) return false
  await pool.query(RENEW_AND_FREE, [[]])
  await runOnce({ pgPool: pool, taskList, concurrency: 4, noHandleSignals: true, logger: jobLogger(log) })
  return true
}
