import { domainOf } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import { Forbidden, InputError } from '../errors.ts'
import { storeSetting } from '../settings/editing.ts'
import type { Line } from '../settings/text-file.ts'
import { requireMaster } from './account-editing.ts'
import { applyAccountsFile, emptyRoster, type Roster } from './accounts-file.ts'
import type { Actor } from './host-guard.ts'
import { createAccounts, ensureOperator, lockAccounts, requireRoom } from './new-accounts.ts'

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
  const active = ({ accounts }: Roster): number =>
    [...accounts.values()].filter(({ type }) => type !== AccountType.inactive).length
  const firstMaster = ({ accounts }: Roster): string | undefined =>
    [...accounts].find(([, { type }]) => type === AccountType.master)?.[0]
  await requireRoom(tx, tenantId, active(after) - active(before))
  const changed = changedIn(after.accounts, before.accounts)
  for (const [address, account] of changed.filter(([candidate]) => before.accounts.has(candidate))) {
    const isOperator = account.type === AccountType.master ? {} : { isOperator: false }
    await tx.account.update({ where: { address }, data: { ...account, ...isOperator } })
  }
  const added = changed.filter(([address]) => !before.accounts.has(address))
  await createAccounts(
    tx,
    tenantId,
    added.map(([address, account]) => ({ address, ...account })),
  )
  if (firstMaster(before)) await requireMaster(tx, tenantId)
  const master = firstMaster(after)
  if (master) await ensureOperator(tx, master)
}

/** What a file may not do in a master's hands. */
async function holdToMaster(tx: Transaction, tenantId: string, before: Roster, after: Roster): Promise<void> {
  const unproven = [...after.domains.keys()].find((name) => !before.domains.has(name))
  if (unproven) throw new InputError(`${unproven} is not one of your domains: add and prove the domain first`)
  for (const { address } of await tx.account.findMany({ where: { tenantId, isOperator: true } })) {
    const stateIn = ({ accounts, aliases }: Roster): string =>
      JSON.stringify([accounts.get(address), [...aliases].filter(([, owner]) => owner === address).sort()])
    if (stateIn(before) !== stateIn(after))
      throw new Forbidden(`${address} is an operator’s account, which only an operator can change`)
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
  await tx.domainClaim.deleteMany({ where: { name: { in: [...after.domains.keys()] } } })
  const oldAliases = changedIn(before.aliases, after.aliases).map(([alias]) => alias)
  await tx.$executeRaw`DELETE FROM aliases WHERE address IN (SELECT unnest(${oldAliases}::text[]))`
  await saveAccounts(tx, tenantId, before, after)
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
 * that it leaves out is only made inactive: its jail stays. Pass `by` for a file that came through the API.
 */
export async function importAccounts(
  tx: Transaction,
  tenantId: string,
  lines: readonly Line[],
  replace: boolean,
  by: Pick<Actor, 'isOperator'> = { isOperator: true },
): Promise<Roster> {
  await lockAccounts(tx, tenantId)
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
  if (!by.isOperator) await holdToMaster(tx, tenantId, before, after)
  await saveRoster(tx, tenantId, before, after)
  return after
}
