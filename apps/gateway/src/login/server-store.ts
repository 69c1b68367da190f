import type { z } from 'zod'
import { approveHosts } from '../accounts/host-guard.ts'
import type { Transaction } from '../database/database.ts'
import type { Prisma } from '../database/generated/client.ts'

type Kind = 'radius' | 'oidc'

export interface StoredServer<Settings> {
  settings: Settings
  /** Still encrypted. */
  secret: string | null
}

export async function loadServer<Settings>(
  db: Transaction,
  tenantId: string,
  kind: Kind,
  schema: z.ZodType<Settings>,
): Promise<StoredServer<Settings> | undefined> {
  const row = await db.loginServer.findUnique({ where: { tenantId_kind: { tenantId, kind } } })
  return row ? { settings: schema.parse(row.settings), secret: row.secret } : undefined
}

export async function storeServer(
  db: Transaction,
  tenantId: string,
  kind: Kind,
  server: StoredServer<Prisma.InputJsonObject>,
): Promise<void> {
  await db.loginServer.upsert({
    where: { tenantId_kind: { tenantId, kind } },
    create: { tenantId, kind, ...server },
    update: server,
  })
}

/** Also ends the logins that it vouched for. */
export async function removeServer(tx: Transaction, tenantId: string, kind: Kind): Promise<void> {
  await tx.loginServer.deleteMany({ where: { tenantId, kind } })
  await tx.session.deleteMany({ where: { method: kind, account: { tenantId } } })
  await approveHosts(tx, tenantId, kind, [])
}
