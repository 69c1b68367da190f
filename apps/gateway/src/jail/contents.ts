import { promisify } from 'node:util'
import { deflate, deflateSync, inflate, inflateSync } from 'node:zlib'
import type { Pool } from 'pg'
import type { Transaction } from '../database/database.ts'
import { NotFound } from '../errors.ts'

/** Level 3 takes half the time of the default, and mail comes out a few per cent larger. */
const LEVEL = { level: 3 }
/** Up to here the work costs less than handing it to another thread and back. */
const SMALL = { raw: 64 * 1024, compressed: 16 * 1024 }
const [deflateAside, inflateAside] = [promisify(deflate), promisify(inflate)]

export async function compress(raw: Buffer): Promise<Buffer> {
  return raw.length <= SMALL.raw ? deflateSync(raw, LEVEL) : deflateAside(raw, LEVEL)
}

export async function decompress(compressed: Uint8Array): Promise<Buffer> {
  return compressed.length <= SMALL.compressed ? inflateSync(compressed) : inflateAside(compressed)
}

export async function loadBytes(db: Transaction, messageId: string): Promise<{ raw: Buffer; trace: string }> {
  const content = await db.content.findUnique({
    where: { messageId },
    select: { compressed: true, trace: true },
  })
  if (!content) throw new NotFound('The message is no longer stored')
  return { raw: await decompress(content.compressed), trace: content.trace }
}

/**
 * The condition under which nobody needs a row of `contents` any more. With statistics from before a
 * backlog, the planner would read every waiting delivery for it: `IS TRUE` and `OFFSET 0` leave it only the keys.
 */
export const IS_UNNEEDED = `
  NOT EXISTS (SELECT FROM recipients WHERE "messageId" = contents."messageId" AND ("jailKind" IS NOT NULL) IS TRUE OFFSET 0)
  AND NOT EXISTS (
    SELECT FROM deliveries WHERE "messageId" = contents."messageId" AND (state IN ('waiting', 'failed')) IS TRUE OFFSET 0)
  AND NOT EXISTS (SELECT FROM follow_ups WHERE "messageId" = contents."messageId" OFFSET 0)`

export async function dropContentIfUnneeded(pool: Pool, messageId: string): Promise<void> {
  await pool.query({
    name: 'drop-content',
    text: `DELETE FROM contents WHERE "messageId" = $1 AND ${IS_UNNEEDED}`,
    values: [messageId],
  })
}
