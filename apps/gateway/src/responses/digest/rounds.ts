import type { Account } from '../../database/generated/client.ts'
import { resolveSection } from '../../settings/layers.ts'
import { nextDigestTime } from './schedule.ts'
import { digestSection } from './section.ts'
import { type DigestNeeds, sendDigest, subscriberLayers } from './sending.ts'

/** A round starts every five minutes. It leaves the rest to the next, so that rounds never pile up in the job runner. */
const LONGEST_ROUND_MS = 280_000

type News = Pick<Account, 'id' | 'tenantId' | 'type'> & { since: Date }

const UNPLANNED = `
  SELECT id, "tenantId", type, since FROM accounts JOIN (
    SELECT "accountId" AS id, min("heldAt") AS since FROM digest_items
    WHERE "digestId" IS NULL AND "dueAt" IS NULL GROUP BY "accountId") AS news USING (id)`

const PLAN = `UPDATE digest_items SET "dueAt" = $2 WHERE "accountId" = $1 AND "digestId" IS NULL AND "dueAt" IS NULL`

/** With no time, everyone who has news. */
const WAITING = `
  SELECT accounts.* FROM accounts JOIN tenants ON tenants.id = "tenantId"
  WHERE NOT suspended AND ($1::uuid IS NULL OR "tenantId" = $1) AND accounts.id IN (
    SELECT "accountId" FROM digest_items WHERE "digestId" IS NULL AND ($2::timestamptz IS NULL OR "dueAt" <= $2))`

async function plan(needs: DigestNeeds, account: News): Promise<void> {
  const { pool, prisma } = needs.database
  const stack = await subscriberLayers(needs, account)
  if (stack)
    await pool.query(PLAN, [account.id, nextDigestTime(resolveSection(digestSection, stack), account.since)])
  else await prisma.digestItem.deleteMany({ where: { accountId: account.id, digestId: null } })
}

/** Looks only at accounts with mail that is new since the last round, and at those whose digest is due. */
export async function runDigestRound(needs: DigestNeeds): Promise<void> {
  const { pool, prisma } = needs.database
  const end = Date.now() + LONGEST_ROUND_MS
  async function forEach<Row extends { id: string }>(
    rows: Row[],
    work: (row: Row) => unknown,
  ): Promise<void> {
    for (const row of rows) {
      if (Date.now() > end) return
      try {
        await work(row)
      } catch (error) {
        needs.log.error({ err: error, account: row.id }, 'a digest is put off until the next round')
      }
    }
  }
  await forEach((await pool.query<News>(UNPLANNED)).rows, (account) => plan(needs, account))
  const due = await pool.query<Account>(WAITING, [null, new Date()])
  await forEach(due.rows, (account) => sendDigest(needs, account, 'if-due'))
  await prisma.digest.deleteMany({ where: { expiresAt: { lt: new Date() } } })
}

/** Whatever the schedules say. Returns how many digests went out. */
export async function sendDigestsNow(needs: DigestNeeds, tenantId: string | undefined): Promise<number> {
  let sent = 0
  for (const account of (await needs.database.pool.query<Account>(WAITING, [tenantId, null])).rows)
    if ((await sendDigest(needs, account, 'now')) > 0) sent++
  return sent
}
