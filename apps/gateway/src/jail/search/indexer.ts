import type { Message } from '../../database/generated/client.ts'
import type { Services } from '../../services.ts'
import { decompress } from '../contents.ts'
import { type RenderNeeds, render } from '../rendering.ts'
import { toVector } from './fields.ts'

type Needs = RenderNeeds & Pick<Services, 'database' | 'log'>

const BATCH = 20
const PAUSE_MS = 500

const PENDING = `
  SELECT id, "from", "fromName", sender, subject FROM search_texts JOIN messages ON id = "messageId"
  WHERE words IS NULL ORDER BY "messageId" DESC LIMIT ${BATCH}`
const BYTES = 'SELECT compressed FROM contents WHERE "messageId" = $1'
const STORE = `UPDATE search_texts SET words = done.words::tsvector
  FROM unnest($1::uuid[], $2::text[]) AS done (id, words) WHERE "messageId" = done.id`

type Pending = Pick<Message, 'id' | 'from' | 'fromName' | 'sender' | 'subject'>

async function vectorOf(needs: Needs, { id, from, fromName, sender, subject }: Pending): Promise<string> {
  const query = { name: 'bytes', text: BYTES, values: [id] }
  const [content] = (await needs.database.pool.query<{ compressed: Buffer }>(query)).rows
  if (!content) return ''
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
    const { rows } = await pool.query<Pending>(PENDING)
    if (rows.length === 0) return
    const vectors: string[] = []
    for (const row of rows) vectors.push(await vectorOf(needs, row))
    if (!isStopped()) await pool.query(STORE, [rows.map(({ id }) => id), vectors])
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
