import { setTimeout as sleep } from 'node:timers/promises'
import type { Pool } from 'pg'
import { batched } from '../database/batching.ts'
import { toJson } from '../database/clean-text.ts'
import { IS_UNNEEDED } from '../jail/contents.ts'
import { ENQUEUE } from './deliveries.ts'
import type { Answer } from './transaction.ts'

/** What came of one try at a batch. */
export interface Attempted {
  messageId: string
  /** By delivery. One that still waits is tried again after `waitSeconds`. */
  answers: (Answer & { id: string; waitSeconds: number })[]
  /** A job that this node claimed, and must end itself. */
  claimedJob?: string | undefined
}

const RECORD_TRIES = 60
/** For tracking: the first try, and the latest ones. */
const KEPT_TRIES = 20

/**
 * Notes the answers, and schedules the retries and the report of failures, in one transaction. A retry is
 * always a new job: if the running one's lock had lapsed, `add_job` would reuse it just before it is deleted.
 */
const RECORD = `
  WITH noted AS (
    UPDATE deliveries SET state = answer.state, "lastReply" = answer.reply, attempts = attempts + 1, "lastAttemptAt" = now(),
      "nextAttemptAt" = CASE WHEN answer.state = 'waiting' THEN now() + make_interval(secs => "waitSeconds") END,
      "isUnreported" = answer.state = 'failed' AND kind NOT IN ('notice', 'bounce', 'reply'),
      patch = CASE WHEN answer.state = 'sent' THEN '[]' ELSE patch END,
      tries = CASE WHEN jsonb_array_length(tries) >= ${KEPT_TRIES} THEN tries - 1 ELSE coalesce(tries, '[]') END
        || jsonb_build_object('at', now(), 'host', answer.host, 'state', answer.state, 'reply', answer.reply)
    FROM json_to_recordset($1) AS answer(id uuid, state text, reply text, host text, "waitSeconds" float)
    WHERE deliveries.id = ANY($2::uuid[]) AND deliveries.id = answer.id AND (deliveries.state = 'waiting') IS TRUE
    RETURNING batch, "tenantId", "nextAttemptAt", "isUnreported")
  SELECT ${ENQUEUE} FROM (SELECT batch, min("nextAttemptAt") AS due FROM noted GROUP BY batch) AS job,
    LATERAL graphile_worker.remove_job(batch::text) AS replaced
  WHERE due IS NOT NULL
  UNION ALL
  SELECT (graphile_worker.add_job('report-failures', json_build_object('tenantId', "tenantId"), job_key := 'report ' || "tenantId",
    run_at := now() + interval '2 seconds', job_key_mode := 'preserve_run_at')).id
  FROM (SELECT DISTINCT "tenantId" FROM noted WHERE "isUnreported") AS failed`

/** If a crash undoes this, the job finds nothing waiting and retention removes the bytes: it need not wait for the disk. */
const TIDY = `
  WITH ended AS (DELETE FROM graphile_worker._private_jobs WHERE id = ANY($1::bigint[])),
    dropped AS (DELETE FROM contents WHERE "messageId" = ANY($2::uuid[]) AND ${IS_UNNEEDED})
  SELECT set_config('synchronous_commit', 'off', true)`

/** What was sent in the last `gapMs` before a crash is sent again. */
export function createAnswerBook(pool: Pool, gapMs: number): (attempted: Attempted) => Promise<void> {
  /** Waits out a short absence of the database: forgetting that a message was sent would send it again. */
  async function record(answers: Attempted['answers']): Promise<void> {
    const values = [toJson(answers), answers.map(({ id }) => id)]
    for (let tries = 1; ; tries++) {
      try {
        await pool.query({ name: 'record-answers', text: RECORD, values })
        return
      } catch (error) {
        if (tries === RECORD_TRIES) throw error
        await sleep(1000)
      }
    }
  }

  return batched<Attempted>(
    async (attempts) => {
      await record(attempts.flatMap(({ answers }) => answers))
      const jobs = attempts.flatMap(({ claimedJob }) => claimedJob ?? [])
      const messages = attempts.map(({ messageId }) => messageId)
      await pool.query({ name: 'tidy-deliveries', text: TIDY, values: [jobs, messages] })
      return []
    },
    { gapMs },
  )
}
