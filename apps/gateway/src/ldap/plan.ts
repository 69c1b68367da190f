import { ACCOUNT_TYPE_NOTES, AccountType, type SyncReport } from '@postern/shared'
import { counted } from '../settings/transfer.ts'
import type { Wish } from './wishes.ts'

export interface KnownAccount {
  id: string
  address: string
  type: number
  isOperator: boolean
  aliases: string[]
  /** `aliases` are those that a sync made, and so may take away. */
  entry: { directoryId: string; key: string; aliases: string[] } | null
}

/** An account as it is, if it is, and as it will be. */
export interface Step {
  account: KnownAccount | undefined
  wish: Wish
  addedAliases: string[]
  removedAliases: string[]
}

/** So few may always go, or a small office could never lose anyone. */
const ALWAYS_REMOVABLE = 5

const isActive = (type: number): boolean => type !== AccountType.inactive
const titleOf = (type: number): string =>
  ACCOUNT_TYPE_NOTES.find((note) => note.type === type)?.title ?? `${type}`

/** Finds each wish's account: by the directory's id, so that a rename keeps the jail, or else by address. */
function pair(
  wishes: Wish[],
  accounts: KnownAccount[],
  directoryId: string,
  warn: (warning: string) => void,
): Omit<Step, `${string}Aliases`>[] {
  const keys = new Set(wishes.map((wish) => wish.key))
  const isOurs = ({ entry }: KnownAccount): boolean => entry?.directoryId === directoryId
  const byKey = new Map(accounts.filter(isOurs).map((account) => [account.entry?.key, account]))
  const byAddress = new Map(accounts.map((account) => [account.address, account]))
  const handMade = new Set(
    accounts.flatMap((account) =>
      account.aliases.filter((alias) => !(isOurs(account) && account.entry?.aliases.includes(alias))),
    ),
  )
  const claimed = new Set<string>()
  const pairs = wishes.flatMap((wish): Omit<Step, `${string}Aliases`>[] => {
    const holder = byAddress.get(wish.address)
    const isSpare = holder && (!holder.entry || (isOurs(holder) && !keys.has(holder.entry.key)))
    const account = byKey.get(wish.key) ?? (isSpare && !claimed.has(wish.address) ? holder : undefined)
    const isTaken =
      claimed.has(wish.address) ||
      (holder && holder !== account) ||
      (handMade.has(wish.address) && !account?.aliases.includes(wish.address))
    if (isTaken)
      warn(
        `${wish.address} belongs to someone else already${account ? `, so ${account.address} keeps its address` : ''}.`,
      )
    if (isTaken && !account) return []
    const address = account && (isTaken || account.isOperator) ? account.address : wish.address
    claimed.add(address)
    // Operators run the installation, which no tenant's directory may decide.
    return [{ account, wish: { ...wish, address, type: account?.isOperator ? account.type : wish.type } }]
  })
  const paired = new Set(pairs.map(({ account }) => account))
  for (const account of accounts) {
    if (!account.entry || !isOurs(account) || paired.has(account)) continue
    const { address, entry, isOperator, type } = account
    pairs.push({
      account,
      wish: { key: entry.key, address, type: isOperator ? type : AccountType.inactive, aliases: [] },
    })
  }
  return pairs
}

export function planSync(
  wishes: Wish[],
  accounts: KnownAccount[],
  directoryId: string,
  warn: (warning: string) => void,
): Step[] {
  const pairs = pair(wishes, accounts, directoryId, warn)
  const typeAfter = new Map(pairs.map(({ account, wish }) => [account ?? wish, wish.type]))
  const isMaster = (type: number): boolean => type === AccountType.master
  if (
    ![
      ...typeAfter.values(),
      ...accounts.filter((account) => !typeAfter.has(account)).map(({ type }) => type),
    ].some(isMaster)
  ) {
    const last = pairs.find(({ account }) => account && isMaster(account.type))
    if (last) warn(`${last.wish.address} stays a master, as the last one.`)
    if (last) last.wish.type = AccountType.master
  }

  const movable = new Set(pairs.flatMap(({ account }) => account?.entry?.aliases ?? []))
  const taken = new Set([
    ...accounts.flatMap(({ address, aliases }) => [
      address,
      ...aliases.filter((alias) => !movable.has(alias)),
    ]),
    ...pairs.map(({ wish }) => wish.address),
  ])
  return pairs.map(({ account, wish }) => {
    const had = account?.aliases ?? []
    const wanted = [...new Set(wish.aliases)].filter((alias) => alias !== wish.address)
    const isFree = (alias: string): boolean => !taken.has(alias) || alias === account?.address
    const aliases = wanted.filter(isFree)
    for (const alias of wanted.filter((each) => !isFree(each) && !had.includes(each)))
      warn(`${alias} belongs to someone else already, and is no alias of ${wish.address}.`)
    for (const alias of aliases) taken.add(alias)
    // After a rename the old address stays, so that no mail to it is refused.
    const former = account && account.address !== wish.address ? [account.address] : []
    return {
      account,
      wish: { ...wish, aliases },
      addedAliases: [...new Set([...aliases, ...former])].filter((alias) => !had.includes(alias)),
      removedAliases: had.filter(
        (alias) => alias === wish.address || (movable.has(alias) && !aliases.includes(alias)),
      ),
    }
  })
}

/** A wrong filter, or rights taken from the bind account, look just like everyone leaving. */
export function objectionTo(steps: Step[], mostPercent: number): string | null {
  const active = steps.filter(({ account }) => account && isActive(account.type))
  const staying = active.filter(({ wish }) => isActive(wish.type))
  const leaving = active.length - staying.length
  const isMany = (some: number, all: number): boolean =>
    some > ALWAYS_REMOVABLE && 100 * some > mostPercent * all
  if (isMany(leaving, active.length) || (leaving > 0 && staying.every(({ account }) => account?.isOperator)))
    return `It would make ${leaving} of ${counted(active.length, 'account')} inactive.`
  const lost = staying.flatMap((step) => step.removedAliases).length
  const all = staying.flatMap(({ account }) => account?.aliases ?? []).length
  return isMany(lost, all) ? `It would remove ${lost} of ${counted(all, 'alias', 'aliases')}.` : null
}

export function changesIn(steps: Step[]): SyncReport['changes'] {
  return steps.flatMap(({ account, wish: { address, type }, addedAliases, removedAliases }) => {
    const changes = [
      !account && `new: ${titleOf(type)}`,
      account && account.address !== address && `was ${account.address}`,
      account && account.type !== type && `${titleOf(account.type)} → ${titleOf(type)}`,
      addedAliases.length > 0 && `gains ${addedAliases.join(', ')}`,
      removedAliases.length > 0 && `loses ${removedAliases.join(', ')}`,
    ].filter(Boolean)
    return changes.length > 0 ? { address, change: changes.join('; ') } : []
  })
}
