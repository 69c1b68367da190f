import { domainOf, foldAddress, foldDomain, isAddress, isDomain } from '@postern/analyzers'
import { ACCOUNT_TYPES } from '@postern/shared'
import { atLine, type Line, splitAssignment, withoutComment } from '../settings/text-file.ts'

/** A tenant's domains, accounts and aliases: what accounts.conf holds. */
export interface Roster {
  domains: Map<string, { primary: string | null; login: number }>
  accounts: Map<string, { type: number; usesRadius: boolean }>
  /** From an alias to its account's address. */
  aliases: Map<string, string>
  /** The value of `recipients.unknown`, if set. */
  unknown: string | undefined
}

export const emptyRoster = (): Roster => ({
  domains: new Map(),
  accounts: new Map(),
  aliases: new Map(),
  unknown: undefined,
})

const UNKNOWN_POLICIES = new Map([
  ['0', 'pass'],
  ['8', 'learn'],
])

function checkedDomain(text: string): string {
  const domain = foldDomain(text.replace(/^@\s*/, ''))
  if (!isDomain(domain)) throw new Error(`"${text}" is not a domain`)
  return domain
}

/** An address may have `=` before its `@`. */
function sidesOf(text: string): [string, string] {
  const [, alias, owner] = /^(\*|[^@]+@[^@=]+)=([^@]+@[^@=]+)$/.exec(withoutComment(text)) ?? []
  if (alias && owner?.includes('=')) return [alias.trim(), owner.trim()]
  return splitAssignment(text, 'address=type, alias=address, @domain=1 or *=…')
}

/** Applies the lines of an accounts.conf, in order, to what a tenant has already. */
export function applyAccountsFile(
  roster: Roster,
  lines: readonly Line[],
  isTaken: (domain: string) => boolean,
): void {
  const { domains, accounts, aliases } = roster
  let primary = [...domains].find(([, domain]) => domain.primary === null)?.[0]
  /** What each address was set to by a line that names it, to catch two lines that disagree. */
  const stated = new Map<string, { value: string; place: string }>()

  function setDomain(name: string, domain: { primary: string | null; login: number }): void {
    if (isTaken(name)) throw new Error(`the domain ${name} belongs to another tenant`)
    domains.set(name, domain)
  }

  function qualified(name: string): string {
    if (!name.includes('@') && !primary)
      throw new Error(`"${name}" has no domain: put a line such as @example.org=1 above it`)
    const address = foldAddress(name.includes('@') ? name : `${name}@${primary}`)
    if (!isAddress(address) || address.includes('*')) throw new Error(`"${name}" is not an address`)
    return address
  }

  function accountFor(name: string): string {
    const address = qualified(name)
    const owner = accounts.has(address) ? address : aliases.get(address)
    if (!owner)
      throw new Error(`there is no account ${address}: an account's line must come before its aliases`)
    return owner
  }

  function readDomain(left: string, right: string): void {
    const name = checkedDomain(left)
    if (/^[123]$/.test(right)) {
      setDomain(name, { primary: null, login: Number(right) })
      primary = name
      return
    }
    if (!right.startsWith('@'))
      throw new Error(`"${right}" is not 1 (built-in login), 2 (directory), 3 (RADIUS) or @primary-domain`)
    const target = checkedDomain(right)
    if (target === name || domains.get(target)?.primary !== null)
      throw new Error(`${target} is not a primary domain of an earlier line`)
    if ([...domains.values()].some((domain) => domain.primary === name))
      throw new Error(`${name} has secondary domains of its own`)
    setDomain(name, { primary: target, login: 1 })
  }

  /** Returns the account that the address now leads to. */
  function readAddress(address: string, right: string): string {
    const typed = /^(\d+)\s*(:\s*r)?$/i.exec(right)
    if (typed) {
      const type = Number(typed[1])
      if (!ACCOUNT_TYPES.includes(type))
        throw new Error(`${type} is not an account type: use ${ACCOUNT_TYPES.join(', ')}`)
      aliases.delete(address)
      accounts.set(address, { type, usesRadius: Boolean(typed[2]) })
      return address
    }
    if (right === '' || right.includes(':'))
      throw new Error(`"${right}" is neither an account type, such as 2 or 2:R, nor an account`)
    const owner = accountFor(right)
    if (accounts.has(address)) throw new Error(`${address} is an account, so it cannot be an alias`)
    aliases.set(address, owner)
    return owner
  }

  function readUser(left: string, right: string, place: string): void {
    const address = qualified(left)
    if (!domains.has(domainOf(address))) setDomain(domainOf(address), { primary: null, login: 1 })
    const owner = readAddress(address, right)
    const value = JSON.stringify([owner, accounts.get(address)])
    // A full address may override what a bare name gave it, so the two are noted apart.
    const key = left.includes('@') ? address : `bare ${address}`
    const earlier = stated.get(key)
    if (earlier && earlier.value !== value)
      throw new Error(`${address} was set to something else at ${earlier.place}`)
    stated.set(key, { value, place })
    if (left.includes('@')) return
    // A name without a domain stands in each secondary domain too, unless a line of its own says otherwise.
    for (const [name, domain] of domains) {
      const twin = foldAddress(`${left}@${name}`)
      if (domain.primary === primary && !accounts.has(twin) && !stated.has(twin)) aliases.set(twin, owner)
    }
  }

  for (const line of lines) {
    atLine(line, (text) => {
      const [left, right] = sidesOf(text)
      if (left.startsWith('@')) readDomain(left, right)
      else if (left !== '*') readUser(left, right, line.place)
      else if (/^\d*$/.test(right) && !UNKNOWN_POLICIES.has(right))
        throw new Error('*= takes 0 (pass through), 8 (learn) or an account')
      else roster.unknown = UNKNOWN_POLICIES.get(right) ?? accountFor(right)
    })
  }
}

/** Every address is written in full, in an order that `applyAccountsFile` accepts. */
export function formatAccountsFile({ domains, accounts, aliases, unknown }: Roster): string[] {
  const sorted = <T>(map: Map<string, T>): [string, T][] => [...map].sort(([a], [b]) => (a < b ? -1 : 1))
  const policy = [...UNKNOWN_POLICIES].find(([, name]) => name === unknown)?.[0] ?? unknown
  return [
    ...sorted(domains).flatMap(([name, { primary, login }]) => (primary ? [] : `@${name}=${login}`)),
    ...sorted(domains).flatMap(([name, { primary }]) => (primary ? `@${name}=@${primary}` : [])),
    ...sorted(accounts).map(
      ([address, { type, usesRadius }]) => `${address}=${type}${usesRadius ? ':R' : ''}`,
    ),
    ...sorted(aliases).map(([alias, owner]) => `${alias}=${owner}`),
    ...(policy && policy !== 'refuse' ? [`*=${policy}`] : []),
  ]
}
