import { type AuditItem, accountTypeTitle, type Page, type SearchedPage, toPage } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { containing, idCursor } from '../database/filters.ts'
import type { AuditEvent } from '../database/generated/client.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { jailSection } from '../settings/sections.ts'
import type { DetailedAccount } from './account-list.ts'
import type { Actor } from './host-guard.ts'

type Act = Omit<AuditEvent, 'id' | 'at' | 'forOperators'> & { forOperators?: boolean }

export async function recordAudit(db: Transaction, event: Act): Promise<void> {
  await db.auditEvent.create({ data: { ...event, target: cleanLine(event.target) } })
}

/** Without a tenant it is an act on the installation, which hangs on the first tenant, if there is one yet. */
export async function auditCommandLine(
  db: Transaction,
  tenantId: string | undefined,
  action: string,
  target: string,
): Promise<void> {
  const home = tenantId ?? (await db.tenant.findFirst({ orderBy: { id: 'asc' } }))?.id
  if (home)
    await recordAudit(db, { tenantId: home, actor: 'command line', action, target, forOperators: !tenantId })
}

export async function forgetOldAudit(db: Transaction, layers: LayerStore): Promise<void> {
  const { auditDays } = await layers.read(jailSection, {})
  if (auditDays > 0)
    await db.auditEvent.deleteMany({ where: { at: { lt: new Date(Date.now() - auditDays * 86_400_000) } } })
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
