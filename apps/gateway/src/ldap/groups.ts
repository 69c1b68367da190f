import { InputError } from '../errors.ts'
import { type DirectoryGroup, type DirectoryUser, foldDn } from './entries.ts'

export interface Snapshot {
  users: DirectoryUser[]
  groups: DirectoryGroup[]
}

function indexBy<Item>(
  items: readonly Item[],
  keyOf: (item: Item) => string | undefined,
): (key: string | undefined) => Item[] {
  const index = new Map<string | undefined, Item[]>()
  for (const item of items) {
    const key = keyOf(item)
    if (!index.has(key)) index.set(key, [])
    index.get(key)?.push(item)
  }
  return (key) => (key === undefined ? [] : (index.get(key) ?? []))
}

/** Returns a function from a group's name or DN to its users, those of nested groups included; undefined if there is no such group. */
export function membership({ users, groups }: Snapshot): (name: string) => Set<DirectoryUser> | undefined {
  const usersAt = indexBy(users, (user) => foldDn(user.dn))
  const usersNamed = indexBy(users, (user) => user.login.toLowerCase())
  const usersNumbered = indexBy(users, (user) => user.groupNumber)
  const groupsAt = indexBy(groups, (group) => foldDn(group.dn))
  const groupsNamed = indexBy(groups, (group) => group.name.normalize('NFC').toLowerCase())

  return (name) => {
    // A set visits what is added while it is walked, and each group once, so a cycle ends.
    const reached = new Set([...groupsAt(foldDn(name)), ...groupsNamed(name.normalize('NFC').toLowerCase())])
    if (reached.size === 0) return undefined
    if (reached.size > 1)
      throw new InputError(`Several groups are called "${name}". Name the one you mean by its DN.`)
    const members = new Set<DirectoryUser>()
    for (const { memberDns, memberLogins, number } of reached) {
      const dns = memberDns.map(foldDn)
      for (const nested of dns.flatMap(groupsAt)) reached.add(nested)
      const direct = [
        dns.flatMap(usersAt),
        memberLogins.flatMap((login) => usersNamed(login.toLowerCase())),
        usersNumbered(number),
      ]
      for (const user of direct.flat()) members.add(user)
    }
    return members
  }
}
