import { rightsOf } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { INSTALLATION } from '../settings/layers.ts'

const ACCOUNTS_A_JOB = 100

/** Leaves the writing to jobs, so that a large import or audience holds up nothing. */
export async function queueWelcomes(
  tx: Transaction,
  accounts: readonly Pick<Account, 'id'>[],
): Promise<void> {
  for (let from = 0; from < accounts.length; from += ACCOUNTS_A_JOB) {
    const payload = JSON.stringify({ ids: accounts.slice(from, from + ACCOUNTS_A_JOB).map(({ id }) => id) })
    await tx.$executeRaw`SELECT graphile_worker.add_job('welcome', ${payload}::json, priority := 5)`
  }
}

/** The setting is read in the transaction, so that switching it on later never reaches back. */
export async function welcomeNewAccounts(
  tx: Transaction,
  tenantId: string,
  accounts: readonly Account[],
): Promise<void> {
  const rows = await tx.setting.findMany({
    where: { key: 'welcome.automatic', layer: { in: [tenantId, INSTALLATION] } },
  })
  const inForce = rows.find(({ layer }) => layer === tenantId) ?? rows[0]
  if (inForce?.value === true)
    await queueWelcomes(
      tx,
      accounts.filter(({ type }) => rightsOf(type).logIn),
    )
}
