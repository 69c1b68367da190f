import { type AccountItem, type AccountQuery, type Page, toPage } from '@postern/shared'
import { validate as isUuid } from 'uuid'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import { containing } from '../database/filters.ts'
import type { Prisma } from '../database/generated/client.ts'
import { Forbidden, NotFound } from '../errors.ts'
import type { Actor } from './host-guard.ts'

const DETAILS = { aliases: { orderBy: { address: 'asc' } }, twoStep: { select: { isOn: true } } } as const
export type DetailedAccount = Prisma.AccountGetPayload<{ include: typeof DETAILS }>

export function toAccountItem(actor: Actor, account: DetailedAccount): AccountItem {
  const { id, address, type, usesRadius, isOperator } = account
  return {
    id,
    address,
    type,
    aliases: account.aliases.map((alias) => alias.address),
    usesRadius,
    isOperator,
    hasPassword: account.passwordHash !== null,
    hasTwoStep: Boolean(account.twoStep?.isOn),
    createdAt: account.createdAt.toISOString(),
    canEdit: !isOperator || Boolean(actor.isOperator),
  }
}

export async function listAccounts(
  db: Transaction,
  actor: Actor,
  { search, type, limit, cursor }: AccountQuery,
): Promise<Page<AccountItem>> {
  const matches = { address: containing(search) }
  const accounts = await db.account.findMany({
    where: {
      tenantId: actor.tenantId,
      type,
      address: { gt: cursor && cleanLine(cursor) },
      ...(search && { OR: [matches, { aliases: { some: matches } }] }),
    },
    include: DETAILS,
    orderBy: { address: 'asc' },
    take: limit + 1,
  })
  return toPage(
    accounts.map((account) => toAccountItem(actor, account)),
    limit,
    (last) => last.address,
  )
}

export async function accountInTenant(
  db: Transaction,
  { tenantId }: Actor,
  id: string,
): Promise<DetailedAccount> {
  const account = isUuid(id) && (await db.account.findFirst({ where: { id, tenantId }, include: DETAILS }))
  if (!account) throw new NotFound('There is no such account')
  return account
}

/** An account that this master may edit, reset or switch to. */
export async function editableAccount(db: Transaction, actor: Actor, id: string): Promise<DetailedAccount> {
  const account = await accountInTenant(db, actor, id)
  if (account.isOperator && !actor.isOperator)
    throw new Forbidden(`${account.address} is an operator’s account, which only an operator can change`)
  return account
}
