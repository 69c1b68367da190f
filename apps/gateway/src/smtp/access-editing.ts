import { createHash } from 'node:crypto'
import { compileRanges, parseIp } from '@postern/analyzers'
import { ACCESS_ACTIONS, type AccessList, type AccessListInput, type AccessMatch } from '@postern/shared'
import { z } from 'zod'
import { chooseTenant } from '../accounts/tenants.ts'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import { atLine } from '../settings/text-file.ts'
import { compileAccessList, loadAccessRules, parseRule } from './access-list.ts'

const bitsOf = (range: string): number => Number(range.split('/')[1])

export async function readAccessList(db: Transaction): Promise<AccessList> {
  const stored = await db.accessRule.findMany({
    include: { tenant: { select: { name: true } } },
    orderBy: { position: 'asc' },
  })
  const holding = compileRanges(stored.map(({ range }) => range))
  const firstPlace = new Map(stored.map(({ range }, place) => [range, place] as const).reverse())
  const rules = stored.map(({ action, range, tenant }, place) => ({
    action: z.enum(ACCESS_ACTIONS).parse(action),
    range,
    tenant: tenant.name,
    isHidden: holding(range.split('/')[0] ?? '').some(
      (other) => bitsOf(other) <= bitsOf(range) && (firstPlace.get(other) ?? place) < place,
    ),
  }))
  return { rules, version: createHash('sha256').update(JSON.stringify(rules)).digest('base64url') }
}

/** Replaces the whole list, whose order matters. Returns the rules that came and went, for the audit log. */
export async function replaceAccessList(
  tx: Transaction,
  ownTenantId: string,
  { rules, version }: AccessListInput,
): Promise<string> {
  await tx.$executeRaw`LOCK TABLE access_rules IN SHARE ROW EXCLUSIVE MODE`
  const before = await readAccessList(tx)
  if (version !== undefined && version !== before.version)
    throw new InputError('Someone else has changed the access list. Reload it, and try again.')
  const tenantIds = new Map<string | undefined, string>([[undefined, ownTenantId]])
  for (const { tenant } of rules)
    if (!tenantIds.has(tenant)) tenantIds.set(tenant, (await chooseTenant(tx, tenant)).id)
  const data = rules.map(({ action, range, tenant }, position) => ({
    ...atLine({ place: `Rule ${position + 1}`, text: `${action} ${range.trim()}` }, parseRule),
    tenantId: tenantIds.get(tenant) ?? ownTenantId,
    position,
  }))
  await tx.accessRule.deleteMany()
  await tx.accessRule.createMany({ data })

  const linesOf = (list: AccessList): Set<string> =>
    new Set(
      list.rules.map(
        ({ action, range, tenant }) => `${action} ${range}${action === 'relay' ? ` for ${tenant}` : ''}`,
      ),
    )
  const [old, now] = [linesOf(before), linesOf(await readAccessList(tx))]
  const added = [...now].filter((line) => !old.has(line)).map((line) => `added ${line}`)
  const removed = [...old].filter((line) => !now.has(line)).map((line) => `removed ${line}`)
  return [...added, ...removed].join(', ') || 'the order'
}

export async function matchAccessList(db: Transaction, address: string): Promise<AccessMatch> {
  if (!parseIp(address)) throw new InputError(`"${address}" is not an IP address`)
  const rule = compileAccessList(await loadAccessRules(db))(address)
  return { action: rule?.action ?? 'analyze', range: rule?.range ?? null }
}
