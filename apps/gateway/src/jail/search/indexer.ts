import type { Services } from '../../services.ts'
import { decompress } from '../contents.ts'
import { type RenderNeeds, render } from '../rendering.ts'
import { toVector } from './fields.ts'

type Needs = RenderNeeds & Pick<Services, 'database' | 'log'>

const BATCH = 20
const PAUSE_MS = 500

const PENDING = `SELECT "messageId" AS id FROM search_texts WHERE words IS NULL ORDER BY "messageId" DESC LIMIT ${BATCH}`
const STORE = `UPDATE search_texts SET words = done.words::tsvector
  FROM unnest($1::uuid[], $2::text[]) AS done (id, words) WHERE "messageId" = done.id`

async function vectorOf(needs: Needs, messageId: string): Promise<string> {
  const content = await needs.database.prisma.content.findUnique({
    where: { messageId },
    select: { compressed: true, message: true },
  })
  if (!content) return ''
  const { from, fromName, sender, subject } = content.message
  // A message that cannot be read is still found by its sender and subject.
  const texts = await decompress(content.compressed)
    .then((raw) => render(needs, raw, 'searchable'))
    .catch(() => ({}))
  return toVector({ ...texts, from: `${fromName} ${from} ${sender === from ? '' : sender}`, subject })
}

/** Indexes jailed mail, the newest first, until none is left. It happens after the 250, so no sender waits for it. */
export async function indexPending(needs: Needs, isStopped = (): boolean => false): Promise<void> {
  const { pool } = needs.database
  while (!isStopped()) {
    const ids = (await pool.query<{ id: string }>(PENDING)).rows.map((row) => row.id)
    if (ids.length === 0) return
    const vectors: string[] = []
    for (const id of ids) vectors.push(await vectorOf(needs, id))
    if (!isStopped()) await pool.query(STORE, [ids, vectors])
  }
}

/** Returns the function that stops it. Two nodes may index one message; the result is the same. */
export function startIndexer(needs: Needs): () => Promise<void> {
  let isStopped = false
  let round: Promise<void> | undefined
  const timer = setInterval(() => {
    round ??= indexPending(needs, () => isStopped)
      .catch((error) => needs.log.debug({ err: error }, 'the jail could not be indexed'))
      .finally(() => {
        round = undefined
      })
  }, PAUSE_MS)
  return async () => {
    isStopped = true
    clearInterval(timer)
    await round
  }
}
