import pLimit from 'p-limit'
import { z } from 'zod'
import { type FollowUpNeeds, followUp } from './follow-ups.ts'

const payloadSchema = z.object({ messageId: z.string(), isRetry: z.boolean().optional() })

/** Oldest first, without those that have failed and wait for a job of their own. */
const DUE = `
  SELECT DISTINCT "messageId" FROM follow_ups
  WHERE NOT EXISTS (SELECT FROM graphile_worker.jobs WHERE key = 'follow-up ' || "messageId")
  ORDER BY "messageId" LIMIT 100`

const RETRY = `
  SELECT graphile_worker.add_job('follow-up', json_build_object('messageId', $1::text, 'isRetry', true),
    job_key := 'follow-up ' || $1, priority := 10, run_at := now() + interval '2 seconds')`

/**
 * One message at a time: each holds a connection while it may need another, and mail needs the rest. So
 * that jobs do not fill the runner's slots waiting for their turn, the first works through everything
 * that is due, and the others end at once. If it dies, it runs again, and finds their work in the table.
 */
export function createFollowUpTask(needs: FollowUpNeeds): (payload: unknown) => Promise<void> {
  const { pool } = needs.database
  const inTurn = pLimit(1)
  let isWorking = false
  let calls = 0

  async function runOrPutOff(messageId: string): Promise<void> {
    try {
      await inTurn(followUp, needs, messageId)
    } catch (error) {
      needs.log.warn({ err: error, id: messageId }, 'a follow-up is put off')
      await pool.query(RETRY, [messageId])
    }
  }

  return async (payload) => {
    const { messageId, isRetry } = payloadSchema.parse(payload)
    if (isRetry) return inTurn(followUp, needs, messageId)
    calls++
    if (isWorking) return
    isWorking = true
    try {
      for (let isDone = false; !isDone; ) {
        const callsBefore = calls
        const { rows } = await pool.query<{ messageId: string }>(DUE)
        for (const due of rows) await runOrPutOff(due.messageId)
        // A job that ended during the query may stand for work that it did not see.
        isDone = rows.length === 0 && calls === callsBefore
      }
    } finally {
      isWorking = false
    }
  }
}
