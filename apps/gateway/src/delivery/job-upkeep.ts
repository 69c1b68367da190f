// What graphile-worker does not do for its jobs. This touches its private tables, which is why its version is pinned.
import type { Pool } from 'pg'
import { ENQUEUE } from './deliveries.ts'

type Queries = Pick<Pool, 'query'>

/** A lock that nobody has renewed for this long is a dead process's. */
const LAPSE = `interval '20 seconds'`

/** Here and below an array, since with `IN` a planner that takes the table for empty repeats the search for each row. */
const RENEW = `
  UPDATE graphile_worker._private_jobs SET locked_at = clock_timestamp() WHERE id = ANY(ARRAY(
    SELECT id FROM graphile_worker._private_jobs WHERE id = ANY($1::bigint[]) AND locked_at IS NOT NULL FOR UPDATE SKIP LOCKED))`

/** A lock from the future was taken before the clock went back. */
const FREE = `
  UPDATE graphile_worker._private_jobs SET locked_at = null, locked_by = null WHERE id = ANY(ARRAY(
    SELECT id FROM graphile_worker._private_jobs
    WHERE locked_at IS NOT NULL AND id <> ALL($1::bigint[])
      AND ($2 OR locked_at NOT BETWEEN now() - ${LAPSE} AND clock_timestamp() + ${LAPSE})
    FOR UPDATE SKIP LOCKED))`

/** After the clock has gone back, each job waits only as long as it was meant to, and the schedule goes on. */
const REWIND = `
  WITH schedule AS (
    UPDATE graphile_worker._private_known_crontabs SET last_execution = null WHERE last_execution > now() + interval '5 minutes')
  UPDATE graphile_worker._private_jobs SET run_at = run_at - (updated_at - now()), updated_at = now() WHERE id = ANY(ARRAY(
    SELECT id FROM graphile_worker._private_jobs WHERE updated_at > clock_timestamp() + ${LAPSE} FOR UPDATE SKIP LOCKED))`

const ADOPT_STRANDED = `
  SELECT ${ENQUEUE} FROM (
    SELECT batch, now() AS due FROM deliveries WHERE state = 'waiting'
      AND NOT EXISTS (SELECT FROM graphile_worker._private_jobs WHERE key = batch::text)
    GROUP BY batch) AS job`

/** A job that another has replaced is marked as spent, and stays if its process dies before ending it. */
const DROP_REPLACED = `
  DELETE FROM graphile_worker._private_jobs WHERE key IS NULL AND locked_at IS NULL AND attempts >= max_attempts
    AND task_id = (SELECT id FROM graphile_worker._private_tasks WHERE identifier = 'deliver')`

/** Every `add_job` uses up one of the tasks' 32-bit ids, and when none is left no job can be added. */
const REUSE_TASK_IDS = `
  SELECT setval(ids, (SELECT max(id) FROM graphile_worker._private_tasks))
  FROM CAST(pg_get_serial_sequence('graphile_worker._private_tasks', 'id') AS regclass) AS ids
  WHERE pg_sequence_last_value(ids) > 2e9`

/**
 * The library leaves a killed process's jobs locked for four hours. So each node keeps renewing the
 * locks of the jobs that it holds, and frees those that nobody has renewed.
 */
export async function tendLocks(db: Queries, held: () => string[]): Promise<void> {
  await db.query(RENEW, [held()])
  await db.query(REWIND)
  await db.query(FREE, [held(), false])
}

/** Only for a process that knows that no other runs jobs. */
export async function freeAllLocks(db: Queries): Promise<void> {
  await db.query(FREE, [[], true])
}

/** Whatever has happened to its job, a delivery that waits is tried again. Returns how many batches had none. */
export async function sweepJobs(db: Queries): Promise<number> {
  await db.query(REUSE_TASK_IDS)
  await db.query(DROP_REPLACED)
  return (await db.query(ADOPT_STRANDED)).rows.length
}
