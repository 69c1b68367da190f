import type { ClientBase } from 'pg'
import { copyIn, copyOut } from '../database/copy.ts'

/** Without locks and ids, so they are free at once where they arrive. Scheduled work is scheduled anew there. */
const WAITING = `
  SELECT identifier, payload, queue_name, run_at, max_attempts, key, priority
  FROM graphile_worker._private_jobs AS jobs
  JOIN graphile_worker._private_tasks AS tasks ON tasks.id = task_id
  LEFT JOIN graphile_worker._private_job_queues AS queues ON queues.id = job_queue_id
  WHERE attempts < max_attempts AND payload -> '_cron' IS NULL AND identifier <> 'backup'`

export const readJobs = (client: ClientBase): AsyncIterable<Buffer> =>
  copyOut(client, `COPY (${WAITING}) TO STDOUT`)

export async function replaceJobs(client: ClientBase, rows: AsyncIterable<Buffer>): Promise<void> {
  await client.query(`DELETE FROM graphile_worker._private_jobs; DELETE FROM graphile_worker._private_job_queues;
    CREATE TEMPORARY TABLE restored_jobs ON COMMIT DROP AS ${WAITING}`)
  await copyIn(client, 'COPY restored_jobs FROM STDIN', rows)
  await client.query(`SELECT count(graphile_worker.add_job(identifier, payload, queue_name, run_at, max_attempts,
    job_key := key, priority := priority)) FROM restored_jobs`)
}
