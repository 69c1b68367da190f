import { type Page, type PageQuery, type StampRecord, stampSchema, toPage } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import { idCursor } from '../../database/filters.ts'
import type { Scope } from '../../settings/layers.ts'

export async function listStamps(
  db: Transaction,
  { tenantId, accountId }: Scope,
  { limit, cursor }: PageQuery,
): Promise<Page<StampRecord>> {
  const rows = await db.stamp.findMany({
    where: { tenantId, accountId, id: { lt: idCursor(cursor) } },
    include: { account: { select: { address: true } } },
    orderBy: { id: 'desc' },
    take: limit + 1,
  })
  const records = rows.map((row) =>
    stampSchema.parse({ ...row, at: row.createdAt.toISOString(), account: row.account.address }),
  )
  return toPage(records, limit, ({ id }) => id)
}
