import type { Logger } from 'pino'
import type { Directory } from '../accounts/directory.ts'
import type { Database } from '../database/database.ts'
import type { SenderState, Slot } from '../senders/state.ts'
import { Reply } from '../smtp/reply.ts'
import { scheduleQuota } from './quota.ts'

interface Needs {
  directory: Directory
  state: SenderState
}

const QUOTA_DELAY_SECONDS = 30

const hourOf = (tenantId: string): Slot => ({ tenantId, kind: 'rate', key: 'messages' })

/** Only accepted messages count, so that a stranger cannot use a tenant's hour up with bare RCPT commands. */
export async function checkTenantRate({ directory, state }: Needs, tenantId: string): Promise<void> {
  const { maxMessagesPerHour } = await directory.limits(tenantId)
  if (maxMessagesPerHour !== null && ((await state.find(hourOf(tenantId)))?.count ?? 0) >= maxMessagesPerHour)
    throw new Reply(
      451,
      '4.7.1 This organisation has reached its limit of messages an hour; try again later',
      tenantId,
    )
}

/** Never throws: the message is stored, and its sender must hear so. */
export async function countAccepted(
  { directory, state, database, log }: Needs & { database: Database; log: Logger },
  destinations: readonly { tenantId: string }[],
): Promise<void> {
  try {
    for (const tenantId of new Set(destinations.map((destination) => destination.tenantId))) {
      const { maxMessagesPerHour, maxMegabytes } = await directory.limits(tenantId)
      if (maxMessagesPerHour !== null) await state.count(hourOf(tenantId), 3600)
      if (maxMegabytes !== null) await scheduleQuota(database.prisma, tenantId, QUOTA_DELAY_SECONDS)
    }
  } catch (error) {
    log.error({ err: error }, 'could not count a message against its tenant’s limits')
  }
}
