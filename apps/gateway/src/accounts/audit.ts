import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { AuditEvent } from '../database/generated/client.ts'

export async function recordAudit(
  db: Transaction,
  event: Omit<AuditEvent, 'id' | 'at' | 'forOperators'> & { forOperators?: boolean },
): Promise<void> {
  await db.auditEvent.create({ data: { ...event, target: cleanLine(event.target) } })
}
