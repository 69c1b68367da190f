import { domainOf, foldAddress, isAddress, splitAddress } from '@postern/analyzers'
import { AccountType, type Ldap, strongestType } from '@postern/shared'
import { InputError } from '../errors.ts'
import type { DirectoryUser } from './entries.ts'
import { membership, type Snapshot } from './groups.ts'

/** An account as the directory would have it. */
export interface Wish {
  key: string
  address: string
  type: number
  aliases: string[]
}

export interface Domains {
  /** All of the tenant's, each with its primary domain if it has one. */
  own: Map<string, string | null>
  /** Those that any of its directories has. */
  ofDirectories: string[]
}

function typesOfUsers(snapshot: Snapshot, settings: Ldap): Map<DirectoryUser, number> {
  const membersOf = membership(snapshot)
  const types = new Map<DirectoryUser, number>()
  for (const { group, type } of settings.groups) {
    const members = membersOf(group)
    if (!members)
      throw new InputError(`The directory has no group "${group}". Correct its name, or remove it.`)
    for (const user of members) types.set(user, strongestType([type, types.get(user) ?? type]) ?? type)
  }
  for (const [user, type] of types) {
    const stillGetsMail = (user.isMailbox || settings.disabledGetMail) && type !== AccountType.inactive
    if (user.isDisabled && !stillGetsMail) types.set(user, AccountType.inactive)
    else if (user.isDisabled && type !== AccountType.passthrough) types.set(user, AccountType.noLogin)
  }
  return types
}

/** What the directory's users and lists come to. It knows nothing of the accounts that exist. */
export function wishesOf(
  snapshot: Snapshot,
  settings: Ldap,
  { own, ofDirectories }: Domains,
  warn: (warning: string) => void,
): Wish[] {
  const isUsable = (address: string): boolean =>
    isAddress(address) && !address.includes('*') && own.has(domainOf(address))
  const secondariesOf = (domain: string): string[] =>
    [...own].flatMap(([name, primary]) => (primary === domain ? name : []))
  const secondaries = new Map([...own.keys()].map((domain) => [domain, secondariesOf(domain)]))
  const withTwins = (address: string): string[] => {
    const { local, domain } = splitAddress(address)
    return [address, ...(secondaries.get(domain) ?? []).map((twin) => `${local}@${twin}`)]
  }

  function wishFor(key: string, type: number, listed: string[], login = ''): Wish | undefined {
    const known = listed.map(foldAddress).filter(isUsable)
    const isHome = (address: string): boolean => settings.domains.includes(domainOf(address))
    const made = known.some(isHome)
      ? []
      : settings.domains.map((domain) => foldAddress(`${login}@${domain}`)).filter(isUsable)
    const address = [...known, ...made].find(isHome)
    if (!address) return undefined
    return {
      key,
      type,
      address,
      aliases: [...new Set([...known, ...made].flatMap(withTwins))].filter((alias) => alias !== address),
    }
  }

  const wishes: Wish[] = []
  for (const [user, type] of typesOfUsers(snapshot, settings)) {
    const wish = wishFor(user.key, type, user.addresses, user.login)
    if (wish) wishes.push(wish)
    else warn(`${user.dn} has no address in ${settings.domains.join(' or ')}, and no name to make one of.`)
  }
  for (const group of settings.distributionLists ? snapshot.groups : []) {
    const wish = wishFor(group.key, AccountType.noLogin, group.addresses)
    if (wish) wishes.push(wish)
  }

  const holders = new Map(
    wishes.flatMap((wish) => [wish.address, ...wish.aliases].map((address) => [address, wish] as const)),
  )
  for (const { alias, account } of settings.aliases) {
    const addresses = alias.includes('@')
      ? [alias]
      : ofDirectories.flatMap((domain) => withTwins(`${alias}@${domain}`))
    const holder = holders.get(account)
    if (holder && addresses.every(isUsable)) holder.aliases.push(...addresses)
    else
      warn(
        `The alias ${alias} was left out: ${holder ? 'its domain is not one of yours' : `the directory has no ${account}`}.`,
      )
  }
  return wishes
}
