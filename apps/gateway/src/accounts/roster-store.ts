import { domainOf } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import { storeSetting } from '../settings/editing.ts'
import type { Line } from '../settings/text-file.ts'
import { applyAccountsFile, emptyRoster, type Roster } from './accounts-file.ts'

import { createAccounts } from './new-accounts.ts'

const UNKNOWN_KEY = 'recipients.unknown'

export async function loadRoster(db: Transaction, tenantId: string): Promise<Roster> {
  const domains = await db.domain.findMany({
    where: { tenantId },
    orderBy: [{ createdAt: 'asc' }, { name: 'asc' }],
  })
  const accounts = await db.account.findMany({
    where: { tenantId },
    select: { id: true, address: true, type: true, usesRadius: true },
  })
  const aliases = await db.alias.findMany({ where: { account: { tenantId } } })
  const unknown = await db.setting.findUnique({ where: { layer_key: { layer: tenantId, key: UNKNOWN_KEY } } })
  const addressOf = new Map(accounts.map((account) => [account.id, account.address]))
  return {
    domains: new Map(domains.map(({ name, primary, login }) => [name, { primary, login }])),
    accounts: new Map(accounts.map(({ address, type, usesRadius }) => [address, { type, usesRadius }])),
    aliases: new Map(aliases.map((alias) => [alias.address, addressOf.get(alias.accountId) ?? ''])),
    unknown: typeof unknown?.value === 'string' ? unknown.value : undefined,
  }
}

function changedIn<T>(after: Map<string, T>, before: Map<string, T>): [string, T][] {
  return [...after].filter(([key, value]) => JSON.stringify(value) !== JSON.stringify(before.get(key)))
}

async function saveAccounts(tx: Transaction, tenantId: string, before: Roster, after: Roster): Promise<void> {
  const changed = changedIn(after.accounts, before.accounts)
  const added = changed.filter(([address]) => !before.accounts.has(address))
  await tx.alias.deleteMany({
    where: {
      address: { in: added.map(([address]) => address).filter((address) => before.aliases.has(address)) },
    },
  })
  await createAccounts(
    tx,
    tenantId,
    added.map(([address, account]) => ({ address, ...account })),
  )
  for (const [address, account] of changed.filter(([candidate]) => before.accounts.has(candidate))) {
    const isOperator = account.type === AccountType.master ? {} : { isOperator: false }
    await tx.account.update({
      where: { address },
      data: { ...account, ...isOperator, sessions: { deleteMany: {} } },
    })
  }
  const firstMaster = [...after.accounts].find(([, account]) => account.type === AccountType.master)?.[0]
  if (firstMaster && !(await tx.account.findFirst({ where: { isOperator: true } }))) {
    await tx.account.update({ where: { address: firstMaster }, data: { isOperator: true } })
  }
}

async function saveRoster(tx: Transaction, tenantId: string, before: Roster, after: Roster): Promise<void> {
  await tx.domain.deleteMany({
    where: { tenantId, name: { in: [...before.domains.keys()].filter((name) => !after.domains.has(name)) } },
  })
  for (const [name, domain] of changedIn(after.domains, before.domains)) {
    if (before.domains.has(name)) await tx.domain.update({ where: { name }, data: domain })
    else await tx.domain.create({ data: { name, tenantId, ...domain } })
  }
  await saveAccounts(tx, tenantId, before, after)
  await tx.alias.deleteMany({
    where: { address: { in: changedIn(before.aliases, after.aliases).map(([alias]) => alias) } },
  })
  const owners = await tx.account.findMany({ where: { tenantId }, select: { id: true, address: true } })
  const idOf = new Map(owners.map((owner) => [owner.address, owner.id]))
  const aliases = changedIn(after.aliases, before.aliases).map(([address, owner]) => ({
    address,
    accountId: idOf.get(owner) ?? '',
  }))
  await tx.alias.createMany({ data: aliases })
  if (after.unknown === undefined)
    await tx.setting.deleteMany({ where: { layer: tenantId, key: UNKNOWN_KEY } })
  else await storeSetting(tx, { tenantId }, UNKNOWN_KEY, after.unknown)
}

/**
 * Adds a file's lines to a tenant. With `replace` the file becomes the whole roster, but an account
 * that it leaves out is only made inactive: its jail stays.
 */
export async function importAccounts(
  tx: Transaction,
  tenantId: string,
  lines: readonly Line[],
  replace: boolean,
): Promise<Roster> {
  // Imports take turns, so that each checks against what the one before it stored.
  await tx.$executeRaw`LOCK TABLE domains IN SHARE ROW EXCLUSIVE MODE`
  const others = await tx.domain.findMany({ where: { tenantId: { not: tenantId } }, select: { name: true } })
  const taken = new Set(others.map((domain) => domain.name))
  const before = await loadRoster(tx, tenantId)
  const after = replace ? emptyRoster() : structuredClone(before)
  applyAccountsFile(after, lines, (domain) => taken.has(domain))
  for (const [address, account] of before.accounts) {
    if (after.aliases.has(address))
      throw new InputError(`${address} is an account with a jail of its own, so it cannot become an alias`)
    if (after.accounts.has(address)) continue
    after.accounts.set(address, { ...account, type: AccountType.inactive })
    // The domain stays with its accounts, or another tenant could claim their addresses.
    if (!after.domains.has(domainOf(address)))
      after.domains.set(domainOf(address), { primary: null, login: 1 })
  }
  await saveRoster(tx, tenantId, before, after)
  return after
}
