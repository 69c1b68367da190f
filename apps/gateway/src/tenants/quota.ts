import { domainOf } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { Database, Transaction } from '../database/database.ts'
import { IS_UNNEEDED } from '../jail/contents.ts'
import { queueLetter } from '../responses/letters.ts'
import { fillTemplate } from '../responses/own-mail.ts'
import type { SenderState } from '../senders/state.ts'
import { counted } from '../settings/transfer.ts'
import letters from './letters.json' with { type: 'json' }
import { jailedBytes } from './usage.ts'

interface Needs {
  database: Database
  state: SenderState
}

/** A little more than the excess goes, so that not every next message evicts another. */
const LOW_WATER = 0.95

/**
 * Frees $2 bytes: the bin, then spam from the oldest, then copies of good mail. The last day's spam goes
 * last of all, since nobody has had time to look for a good message in it.
 */
const EVICT = `
  WITH held AS (
    SELECT "messageId", min("receivedAt") AS at,
      max(CASE WHEN "binnedAt" IS NOT NULL THEN 0 WHEN "jailKind" = 'good' THEN 2
        WHEN "receivedAt" < now() - interval '1 day' THEN 1 ELSE 3 END) AS turn
    FROM recipients WHERE "tenantId" = $1::uuid AND "jailKind" IS NOT NULL GROUP BY 1
    HAVING NOT bool_or("jailKind" = 'modified' OR ("isEdited" AND "receivedAt" > now() - interval '7 days') OR EXISTS (
      SELECT FROM deliveries WHERE "recipientId" = recipients.id AND state IN ('waiting', 'failed')))),
  lined AS (
    SELECT "messageId", sum(octet_length(compressed)) OVER (ORDER BY turn, at, "messageId") - octet_length(compressed) AS before
    FROM held JOIN contents USING ("messageId"))
  UPDATE recipients SET "jailKind" = NULL
  WHERE "tenantId" = $1::uuid AND "jailKind" IS NOT NULL AND "messageId" IN (SELECT "messageId" FROM lined WHERE before < $2::float)
  RETURNING "messageId"`

/** One job serves all who ask before it runs. */
export async function scheduleQuota(db: Transaction, tenantId: string, seconds: number): Promise<void> {
  await db.$executeRaw`SELECT graphile_worker.add_job('quota', json_build_object('tenantId', ${tenantId}::text),
    job_key := ${`quota ${tenantId} ${seconds}`}, job_key_mode := 'preserve_run_at', run_at := now() + make_interval(secs => ${seconds}))`
}

async function tellMasters(
  tx: Transaction,
  tenantId: string,
  megabytes: number,
  removed: number,
): Promise<void> {
  const masters = await tx.account.findMany({ where: { tenantId, type: AccountType.master } })
  const to = masters.map(({ address }) => address)
  if (!to[0]) return
  const { subject, text } = letters.quota
  const values = { megabytes: String(megabytes), removed: counted(removed, 'message') }
  await queueLetter(tx, tenantId, {
    from: `postmaster@${domainOf(to[0])}`,
    to,
    subject,
    text: fillTemplate(text, values),
  })
}

/** A full quota never refuses mail: it makes room, and tells the masters. */
export async function enforceQuota({ database, state }: Needs, tenantId: string): Promise<void> {
  await database.transaction(async (tx) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${`quota ${tenantId}`}, 0))`
    const megabytes = (await tx.tenant.findUnique({ where: { id: tenantId } }))?.maxMegabytes
    if (!megabytes) return
    const [{ bytes = 0 } = {}] = await tx.$queryRawUnsafe<{ bytes?: number }[]>(
      `SELECT ${jailedBytes('$1::uuid')} AS bytes`,
      tenantId,
    )
    if (bytes <= megabytes * 1e6) return
    const evicted = await tx.$queryRawUnsafe<{ messageId: string }[]>(
      EVICT,
      tenantId,
      bytes - LOW_WATER * megabytes * 1e6,
    )
    const ids = [...new Set(evicted.map(({ messageId }) => messageId))]
    await tx.$executeRawUnsafe(
      `DELETE FROM contents WHERE "messageId" = ANY($1::uuid[]) AND ${IS_UNNEEDED}`,
      ids,
    )
    const { count } = await state.count({ tenantId, kind: 'rate', key: 'quota notices' }, 86_400)
    if (count === 1) await tellMasters(tx, tenantId, megabytes, ids.length)
  })
}
