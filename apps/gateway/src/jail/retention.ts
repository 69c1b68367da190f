import type { Database } from '../database/database.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { jailSection, scoreSection } from '../settings/sections.ts'
import { IS_UNNEEDED } from './contents.ts'
import { IN_JAIL } from './entries.ts'

interface Needs {
  database: Database
  layers: LayerStore
}

/** The only unedited copy of a message outlives even a short retention. */
const LEAST_DAYS_FOR_ORIGINAL = 7
const DAYS_IN_BIN = 7
const UNDELIVERED = { state: { in: ['waiting', 'failed'] } }
const NOTHING_UNDELIVERED = { deliveries: { none: UNDELIVERED } }

const daysAgo = (days: number): { lt: Date } => ({ lt: new Date(Date.now() - days * 86_400_000) })

/** Worked out from today's settings, so that raising a retention saves mail that is already there. */
async function expireJails({ database: { prisma }, layers }: Needs): Promise<number> {
  let expired = 0
  for (const { tenantId, accountId } of await prisma.recipient.groupBy({
    by: ['tenantId', 'accountId'],
    where: IN_JAIL,
  })) {
    const { retentionDays } = await layers.read(scoreSection, { tenantId, accountId: accountId ?? undefined })
    if (retentionDays === 0) continue
    const isOld = [
      { isEdited: false, receivedAt: daysAgo(retentionDays) },
      { receivedAt: daysAgo(Math.max(retentionDays, LEAST_DAYS_FOR_ORIGINAL)) },
    ]
    const where = { tenantId, accountId, ...IN_JAIL, ...NOTHING_UNDELIVERED, OR: isOld }
    expired += (await prisma.recipient.updateMany({ where, data: { jailKind: null } })).count
  }
  const binned = { ...IN_JAIL, ...NOTHING_UNDELIVERED, binnedAt: daysAgo(DAYS_IN_BIN) }
  return expired + (await prisma.recipient.updateMany({ where: binned, data: { jailKind: null } })).count
}

async function expireTracking({ database: { prisma }, layers }: Needs): Promise<void> {
  for (const { id: tenantId } of await prisma.tenant.findMany({ select: { id: true } })) {
    const old = daysAgo((await layers.read(jailSection, { tenantId })).trackingDays)
    await prisma.recipient.deleteMany({
      where: { tenantId, jailKind: null, receivedAt: old, ...NOTHING_UNDELIVERED },
    })
    await prisma.delivery.deleteMany({
      where: { tenantId, recipientId: null, queuedAt: old, NOT: UNDELIVERED },
    })
    await prisma.refusal.deleteMany({ where: { tenantId, at: old } })
  }
  await prisma.refusal.deleteMany({
    where: { tenantId: null, at: daysAgo((await layers.read(jailSection, {})).trackingDays) },
  })
  await prisma.message.deleteMany({ where: { recipients: { none: {} }, deliveries: { none: {} } } })
}

/** Returns how many messages left the jails. Nothing that is still undelivered is ever removed. */
export async function applyRetention(needs: Needs): Promise<number> {
  const expired = await expireJails(needs)
  await needs.database.pool.query(`DELETE FROM contents WHERE ${IS_UNNEEDED}`)
  await expireTracking(needs)
  return expired
}
