import { type NewShare, type Page, type PageQuery, rightsOf, type Share, toPage } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import { findAccount } from '../accounts/tenants.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { Account, Prisma } from '../database/generated/client.ts'
import { Forbidden, InputError, NotFound } from '../errors.ts'
import { actsAsMaster, type Viewer } from './scope.ts'

const ADDRESS = { select: { address: true } } as const
/** Not the rows that a sync writes for a group's members. */
const AS_MADE = { OR: [{ group: '' }, { delegateId: null }] }

/** Whose jails someone may share. Being given a jail is no right to pass it on. */
function ownersFor(viewer: Viewer): Prisma.AccountWhereInput {
  if (viewer.kind === 'operator') return { tenantId: viewer.tenantId, id: viewer.accountId }
  const { id, tenantId, isOperator } = viewer.account
  if (!actsAsMaster(viewer)) return { id }
  return isOperator ? { tenantId } : { tenantId, OR: [{ id }, { isOperator: false }] }
}

export async function listShares(
  db: Transaction,
  viewer: Viewer,
  { limit, cursor }: PageQuery,
  accountId?: string,
): Promise<Page<Share>> {
  const rows = await db.jailShare.findMany({
    where: {
      ...AS_MADE,
      accountId,
      account: ownersFor(viewer),
      ...(cursor && isUuid(cursor) && { id: { gt: cursor } }),
    },
    include: { account: ADDRESS, delegate: ADDRESS },
    orderBy: { id: 'asc' },
    take: limit + 1,
  })
  const shares = rows.map(({ id, account, delegate, group }) => ({
    id,
    account: account.address,
    with: delegate?.address ?? group,
    isGroup: !delegate,
  }))
  return toPage(shares, limit, (last) => last.id)
}

export async function jailsSharedWith(db: Transaction, { id }: Account): Promise<string[]> {
  const where = { shares: { some: { delegateId: id } }, id: { not: id } }
  return (await db.account.findMany({ where, ...ADDRESS, orderBy: { address: 'asc' } })).map(
    (owner) => owner.address,
  )
}

async function delegateOf(db: Transaction, owner: Account, address: string): Promise<Account> {
  const delegate = await findAccount(db, cleanLine(address))
  if (delegate?.tenantId !== owner.tenantId)
    throw new InputError(`${address} is not an account of this organisation`)
  if (delegate.id === owner.id) throw new InputError('A jail cannot be shared with its own account')
  if (!rightsOf(delegate.type).useJail)
    throw new InputError(`The account ${delegate.address} may not use the Mail Jail`)
  return delegate
}

/** Sharing twice shares once. */
export async function shareJail(db: Transaction, viewer: Viewer, share: NewShare): Promise<Account> {
  const named = await findAccount(db, cleanLine(share.account))
  const owner =
    named && (await db.account.findFirst({ where: { AND: [ownersFor(viewer), { id: named.id }] } }))
  if (!owner) throw new NotFound(`There is no jail of ${share.account} for you to share`)
  if (share.isGroup && !actsAsMaster(viewer))
    throw new InputError('Only a master can share a jail with a group')
  const data = share.isGroup
    ? { accountId: owner.id, delegateId: null, group: cleanLine(share.with) }
    : { accountId: owner.id, delegateId: (await delegateOf(db, owner, share.with)).id, group: '' }
  // A shared jail is read freely, which would get a master around the setting and the audit of reading.
  const isForSelf =
    viewer.kind === 'account' && data.delegateId === (viewer.switchedFrom ?? viewer.account).id
  if (isForSelf && rightsOf(owner.type).useJail)
    throw new Forbidden(`Only ${owner.address} can share that jail with you`)
  if (!(await db.jailShare.findFirst({ where: data })))
    await db.jailShare.createMany({ data, skipDuplicates: true })
  return owner
}

export async function stopSharing(db: Transaction, viewer: Viewer, id: string): Promise<void> {
  const share =
    isUuid(id) && (await db.jailShare.findFirst({ where: { id, ...AS_MADE, account: ownersFor(viewer) } }))
  if (!share) throw new NotFound('There is no such share')
  await db.jailShare.deleteMany({
    where: share.group ? { accountId: share.accountId, group: share.group } : { id },
  })
}
