import type { Command } from 'commander'
import { auditCommandLine } from '../accounts/audit.ts'
import { requireAccount } from '../accounts/tenants.ts'
import type { Account } from '../database/generated/client.ts'
import type { Services } from '../services.ts'
import { tenantCommand, withServices } from './context.ts'

/** A command whose first argument names an account. */
export function accountCommand(name: string, description: string): Command {
  return tenantCommand(name, description).argument('<address>')
}

export const auditAccount = (
  services: Services,
  { tenantId, address }: Account,
  action: string,
): Promise<void> => auditCommandLine(services.database.prisma, tenantId, action, address)

export function withAccount(
  address: string,
  { tenant }: { tenant?: string },
  work: (services: Services, account: Account) => Promise<void>,
): Promise<void> {
  return withServices(async (services) =>
    work(services, await requireAccount(services.database.prisma, address, tenant)),
  )
}
