import {
  AccountType,
  type Page,
  type SearchedPage,
  type TenantItem,
  toPage,
  type Usage,
} from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { containing, firstIdAt } from '../database/filters.ts'
import { NotFound } from '../errors.ts'

/** The bytes that the jails of the tenant with this id hold. A message counts once, however many hold it. */
export const jailedBytes = (tenantId: string): string => `(
  SELECT coalesce(sum(octet_length(compressed)), 0)::float FROM contents WHERE "messageId" IN (
    SELECT "messageId" FROM recipients WHERE "tenantId" = ${tenantId} AND "jailKind" IS NOT NULL))`

const messagesSince = (firstId: string): string =>
  `(SELECT count(DISTINCT "messageId")::int FROM recipients WHERE "tenantId" = tenants.id AND id >= ${firstId}::uuid)`

const USAGE = `
  SELECT id, "maxAccounts", "maxMegabytes", "maxMessagesPerHour", ${jailedBytes('tenants.id')} AS bytes,
    (SELECT count(*)::int FROM accounts WHERE "tenantId" = tenants.id AND type <> ${AccountType.inactive}) AS accounts,
    (SELECT count(*)::int FROM deliveries WHERE "tenantId" = tenants.id AND state IN ('waiting', 'failed')) AS undelivered,
    ${messagesSince('$2')} AS "messagesThisHour", ${messagesSince('$3')} AS "messagesIn30Days"
  FROM tenants WHERE id = ANY($1::uuid[])`

function measure(db: Transaction, tenantIds: string[]): Promise<(Usage & { id: string })[]> {
  const hoursAgo = (hours: number): string => firstIdAt(new Date(Date.now() - hours * 3_600_000))
  return db.$queryRawUnsafe(USAGE, tenantIds, hoursAgo(1), hoursAgo(30 * 24))
}

export async function usageOf(db: Transaction, tenantId: string): Promise<Usage> {
  const [usage] = await measure(db, [tenantId])
  if (!usage) throw new NotFound('There is no such organisation')
  return usage
}

export async function listTenants(
  db: Transaction,
  { search, limit, cursor }: SearchedPage,
): Promise<Page<TenantItem>> {
  const like = containing(search)
  const tenants = await db.tenant.findMany({
    where: {
      name: { gt: cursor && cleanLine(cursor) },
      OR: [{ name: like }, { title: like }, { domains: { some: { name: like } } }],
    },
    include: {
      domains: { orderBy: { createdAt: 'asc' } },
      accounts: { where: { type: AccountType.master }, select: { address: true }, orderBy: { id: 'asc' } },
    },
    orderBy: { name: 'asc' },
    take: limit + 1,
  })
  const usages = new Map(
    (
      await measure(
        db,
        tenants.map(({ id }) => id),
      )
    ).map((usage) => [usage.id, usage]),
  )
  const items = tenants.flatMap(({ domains, accounts, createdAt, ...tenant }) => {
    const usage = usages.get(tenant.id)
    const people = {
      domains: domains.map(({ name }) => name),
      masters: accounts.map(({ address }) => address),
    }
    return usage ? { ...tenant, ...usage, ...people, createdAt: createdAt.toISOString() } : []
  })
  return toPage(items, limit, (last) => last.name)
}
