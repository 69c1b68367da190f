import { domainOf, foldAddress, isAddress, parseRange } from '@postern/analyzers'
import { AccountType, type TenantAddition, type TenantChange } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import { addAccount, changeAccount, requireOperator } from '../accounts/account-editing.ts'
import { addDomain } from '../accounts/domains.ts'
import { addTenant, findAccount } from '../accounts/tenants.ts'
import type { Transaction } from '../database/database.ts'
import type { Account, Tenant } from '../database/generated/client.ts'
import { saveRoute } from '../delivery/route-store.ts'
import { InputError, messageOf, NotFound } from '../errors.ts'
import { IS_UNNEEDED } from '../jail/contents.ts'
import { counted } from '../settings/transfer.ts'
import { scheduleQuota } from './quota.ts'

export async function tenantById(db: Transaction, id: string): Promise<Tenant> {
  const tenant = isUuid(id) && (await db.tenant.findUnique({ where: { id } }))
  if (!tenant) throw new NotFound('There is no such organisation')
  return tenant
}

function checkedRange(text: string): string {
  try {
    return parseRange(text.trim())
  } catch (error) {
    throw new InputError(messageOf(error))
  }
}

export async function changeTenant(tx: Transaction, id: string, change: TenantChange): Promise<Tenant> {
  const tenant = await tx.tenant.update({
    where: { id },
    data: { ...change, networks: change.networks?.map(checkedRange) },
  })
  if (change.maxMegabytes) await scheduleQuota(tx, id, 0)
  return tenant
}

/** For the audit log. */
export function describeChange({ name }: Tenant, change: TenantChange): string {
  const parts = Object.entries(change).flatMap(([key, value]) =>
    value === undefined ? [] : `${key} ${JSON.stringify(value)}`,
  )
  return [name, ...parts].join(', ')
}

/** Makes the account a master. It is created if need be, and so is its domain. */
export async function appointMaster(tx: Transaction, tenantId: string, typed: string): Promise<Account> {
  const operator = { tenantId, isOperator: true }
  const address = foldAddress(typed)
  if (!isAddress(address)) throw new InputError(`"${typed}" is not an address`)
  const known = await findAccount(tx, address)
  if (known?.tenantId === tenantId) return changeAccount(tx, operator, known.id, { type: AccountType.master })
  const name = domainOf(address)
  if (!(await tx.domain.findFirst({ where: { tenantId, name } }))) await addDomain(tx, operator, { name })
  return addAccount(tx, operator, { address, type: AccountType.master })
}

export async function createTenant(
  tx: Transaction,
  { name, master, mailServer, ...change }: TenantAddition,
): Promise<{ tenant: Tenant; master: Account | undefined }> {
  const tenant = await changeTenant(tx, (await addTenant(tx, name)).id, change)
  if (mailServer) await saveRoute(tx, tenant.id, 'default', { hosts: [mailServer] })
  return { tenant, master: master ? await appointMaster(tx, tenant.id, master) : undefined }
}

/** Deletes all that is the tenant's. Returns the id of a tenant that remains, in which the act can be audited. */
export async function deleteTenant(tx: Transaction, { id: tenantId, name }: Tenant): Promise<string> {
  // Storing a message needs a share of this row, so none can arrive between the count and the deletion.
  await tx.$executeRaw`SELECT FROM tenants WHERE id = ${tenantId}::uuid FOR UPDATE`
  const heir = await tx.tenant.findFirst({ where: { id: { not: tenantId } }, orderBy: { id: 'asc' } })
  if (!heir) throw new InputError(`"${name}" is the only one, so it cannot be deleted`)
  const undelivered = await tx.delivery.count({
    where: { tenantId, state: { in: ['waiting', 'failed'] }, recipientId: { not: null } },
  })
  if (undelivered > 0)
    throw new InputError(
      `"${name}" still has ${counted(undelivered, 'message')} in the queue. Deliver them, or give them up, first.`,
    )
  const hadOperator = await tx.account.findFirst({ where: { tenantId, isOperator: true } })
  // These belong to the installation, and only hang on a tenant.
  await tx.accessRule.updateMany({
    where: { tenantId, action: { not: 'relay' } },
    data: { tenantId: heir.id },
  })
  await tx.auditEvent.updateMany({ where: { tenantId, forOperators: true }, data: { tenantId: heir.id } })
  await tx.tenant.delete({ where: { id: tenantId } })
  if (hadOperator) await requireOperator(tx)
  await tx.message.deleteMany({ where: { recipients: { none: {} }, deliveries: { none: {} } } })
  await tx.$executeRawUnsafe(`DELETE FROM contents WHERE ${IS_UNNEEDED}`)
  return heir.id
}
