import { type AuditItem, accountTypeTitle, type Page, type SearchedPage, toPage } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { containing, idCursor } from '../database/filters.ts'
import type { AuditEvent } from '../database/generated/client.ts'
import type { DetailedAccount } from './account-list.ts'
import type { Actor } from './host-guard.ts'

type Act = Omit<AuditEvent, 'id' | 'at' | 'forOperators'> & { forOperators?: boolean }

export async function recordAudit(db: Transaction, event: Act): Promise<void> {
  await db.auditEvent.create({ data: { ...event, target: cleanLine(event.target) } })
}

export function auditCommandLine(
  db: Transaction,
  tenantId: string,
  action: string,
  target: string,
): Promise<void> {
  return recordAudit(db, { tenantId, actor: 'command line', action, target })
}

export function describeAccount({ address, type, isOperator, usesRadius, aliases }: DetailedAccount): string {
  const traits = [
    accountTypeTitle(type),
    isOperator && 'operator',
    usesRadius && 'RADIUS',
    ...aliases.map((alias) => alias.address),
  ]
  return `${address} (${traits.filter(Boolean).join(', ')})`
}

/** Newest first. An operator also sees what every operator did to the installation. */
export async function listAudit(
  db: Transaction,
  { tenantId, isOperator }: Actor,
  { search, limit, cursor }: SearchedPage,
): Promise<Page<AuditItem>> {
  const like = containing(search)
  const events = await db.auditEvent.findMany({
    where: {
      id: { lt: idCursor(cursor) },
      AND: [
        isOperator ? { OR: [{ tenantId }, { forOperators: true }] } : { tenantId, forOperators: false },
        { OR: [{ actor: like }, { action: like }, { target: like }] },
      ],
    },
    orderBy: { id: 'desc' },
    take: limit + 1,
  })
  const items = events.map(({ id, at, actor, action, target }) => ({
    id,
    at: at.toISOString(),
    actor,
    action,
    target,
  }))
  return toPage(items, limit, (last) => last.id)
}
