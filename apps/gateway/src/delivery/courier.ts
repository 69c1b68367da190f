import type { Pool } from 'pg'
import type { Database } from '../database/database.ts'
import { decompress } from '../jail/contents.ts'
import { createAnswerBook } from './answers.ts'
import { type AttemptNeeds, attempt, type Consignment } from './attempt.ts'
import { type DeliveryRow, ENQUEUE_CLAIMED } from './deliveries.ts'
import { createTurns, type Turn } from './turns.ts'

/**
 * Makes this node's tries at delivery. While the mail server keeps up, a new message goes straight from
 * memory, under a job that was stored as this node's. Everything else comes from the queue.
 */
export interface Courier {
  /** The task of a `deliver` job. */
  deliver(batch: string): Promise<void>
  hasRoomFor(bytes: number): boolean
  /** If this fails, the job's lock lapses and the queue takes over. */
  carry(claimedJob: string, consignment: Consignment): void
  /** By the id of its job, whose lock must be renewed meanwhile. */
  carried: ReadonlyMap<string, Promise<void>>
}

const MOST_WAITING = 100
const MOST_CARRIED_BYTES = 32 * 1024 * 1024
/** After a longer wait the deliveries are read again, since a person may have dropped one. */
const FRESH_MS = 1000
/** A job from the queue holds its worker until the answers are noted, so those are not gathered for long. */
const GAP_MS = { claimed: 40, queued: 4 }

/** For `IS TRUE`, see `IS_UNNEEDED`. */
const WAITING = `SELECT * FROM deliveries WHERE batch = $1 AND (state = 'waiting') IS TRUE`
const CONTENT = `SELECT sender, compressed, trace FROM messages JOIN contents ON "messageId" = id WHERE id = $1`

const TAKE_OVER = `WITH claims AS (SELECT $1::text::uuid AS batch FROM graphile_worker.remove_job($1)) ${ENQUEUE_CLAIMED}`

async function waitingIn(pool: Pool, batch: string | undefined): Promise<DeliveryRow[]> {
  return (await pool.query<DeliveryRow>({ name: 'waiting', text: WAITING, values: [batch] })).rows
}

async function load(pool: Pool, batch: string): Promise<Consignment | undefined> {
  const deliveries = await waitingIn(pool, batch)
  const messageId = deliveries[0]?.messageId
  if (!messageId) return undefined
  const { rows } = await pool.query<{ sender: string; compressed: Buffer; trace: string }>({
    name: 'content',
    text: CONTENT,
    values: [messageId],
  })
  if (!rows[0]) throw new Error(`The bytes of message ${messageId} are missing`)
  const { sender, trace, compressed } = rows[0]
  return { messageId, sender, trace, deliveries, raw: await decompress(compressed) }
}

export function createCourier(needs: AttemptNeeds & { database: Database }): Courier {
  const pool = needs.database.mailPool
  const turns = createTurns(needs.connections, (connections, consignment) =>
    attempt({ ...needs, connections }, consignment),
  )
  const books = {
    claimed: createAnswerBook(pool, GAP_MS.claimed),
    queued: createAnswerBook(pool, GAP_MS.queued),
  }
  const carried = new Map<string, Promise<void>>()
  let carriedBytes = 0

  async function finish(turn: Turn | undefined, claimedJob?: string): Promise<void> {
    const record = claimedJob ? books.claimed : books.queued
    if (turn) await record({ ...(await turn.attempted), claimedJob })
  }

  function hold(claimedJob: string, work: Promise<void>): void {
    const done = work
      .catch((error) => needs.log.error({ err: error }, 'a delivery is left to the queue'))
      .finally(() => carried.delete(claimedJob))
    carried.set(claimedJob, done)
  }

  async function carry(claimedJob: string, consignment: Consignment): Promise<void> {
    const since = performance.now()
    carriedBytes += consignment.raw.length
    try {
      const turn = await turns.take(async () => {
        if (performance.now() - since < FRESH_MS) return consignment
        return { ...consignment, deliveries: await waitingIn(pool, consignment.deliveries[0]?.batch) }
      })
      await finish(turn, claimedJob)
    } finally {
      carriedBytes -= consignment.raw.length
    }
  }

  /** Puts a claimed job in the place of the running one, whose worker is then free for other mail. */
  async function takeOver(batch: string): Promise<string | undefined> {
    const claimed = await pool.query<{ id: string }>(TAKE_OVER, [batch]).catch(() => undefined)
    return claimed?.rows[0]?.id
  }

  return {
    carried,
    async deliver(batch) {
      const turn = await turns.take(() => load(pool, batch))
      const claimedJob = turn?.isOverdue ? await takeOver(batch) : undefined
      if (claimedJob) hold(claimedJob, finish(turn, claimedJob))
      else await finish(turn)
    },
    hasRoomFor: (bytes) => turns.waiting() < MOST_WAITING && carriedBytes + bytes <= MOST_CARRIED_BYTES,
    carry: (claimedJob, consignment) => hold(claimedJob, carry(claimedJob, consignment)),
  }
}
