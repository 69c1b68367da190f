import type { Ldap } from '@postern/shared'
import type { Client, Entry, SearchOptions } from 'ldapts'

export type Searcher = Pick<Client, 'search'>

export interface DirectoryUser {
  /** Survives a rename or a move. */
  key: string
  dn: string
  login: string
  /** The main one first. */
  addresses: string[]
  isDisabled: boolean
  /** Exchange keeps shared mailboxes and rooms as disabled users, and they do get mail. */
  isMailbox: boolean
  /** Its primary group's number, which no member list shows. */
  groupNumber: string | undefined
}

export interface DirectoryGroup {
  key: string
  dn: string
  name: string
  addresses: string[]
  memberDns: string[]
  memberLogins: string[]
  number: string | undefined
}

const ACCOUNT_DISABLED = 2
/** msExchRecipientTypeDetails: shared, room and equipment mailboxes, on site and remote. */
const MAILBOX_TYPES = [2 ** 2, 2 ** 4, 2 ** 5, 2 ** 33, 2 ** 34, 2 ** 35].map(String)

/** Pages are below the 500 that OpenLDAP and the 1,000 that Active Directory allow by default. Left alone, ldapts has the server give up after ten seconds. */
export function inPages({ timeoutSeconds }: Ldap): SearchOptions {
  return { paged: { pageSize: 500 }, timeLimit: Math.ceil(timeoutSeconds) }
}

function rawValues(entry: Entry, name: string): (string | Buffer)[] {
  return Object.entries(entry).flatMap<string | Buffer>(([key, values]) =>
    key.toLowerCase().split(';')[0] === name.toLowerCase() ? values : [],
  )
}
const valuesOf = (entry: Entry, name: string): string[] => rawValues(entry, name).map(String)

/** Two spellings of one name differ in case, in the spaces around commas, and in how a character is escaped. */
export function foldDn(dn: string): string {
  return dn
    .replace(/\\([^0-9a-f])/gi, (_, sign: string) => `\\${sign.charCodeAt(0).toString(16)}`)
    .replace(/[^,=]+/g, (part) => part.trim())
    .replace(/(?:\\[0-9a-f]{2})+/gi, (run) =>
      Buffer.from(run.replaceAll('\\', ''), 'hex').toString().replaceAll(',', '\\,'),
    )
    .trim()
    .normalize('NFC')
    .toLowerCase()
}

function keyOf(entry: Entry, { idAttribute }: Ldap): string {
  const [id] = rawValues(entry, idAttribute)
  return id === undefined ? `dn:${entry.dn}` : Buffer.from(id).toString('hex')
}

/** `SMTP:` marks the main proxy address and `smtp:` the others; X500: and sip: are not mail. */
function addressesOf(entry: Entry, { mailAttribute, aliasAttribute }: Ldap): string[] {
  const proxies = valuesOf(entry, aliasAttribute)
  return [
    ...proxies.filter((proxy) => proxy.startsWith('SMTP:')),
    ...valuesOf(entry, mailAttribute),
    ...proxies,
  ]
    .map((address) => address.replace(/^smtp:/i, '').trim())
    .filter((address) => !/^\w+:/.test(address))
}

export function userRequest({ loginAttribute, mailAttribute, aliasAttribute, idAttribute }: Ldap): {
  attributes: string[]
  explicitBufferAttributes: string[]
} {
  const known = ['userAccountControl', 'msExchRecipientTypeDetails', 'primaryGroupID', 'gidNumber']
  return {
    attributes: [loginAttribute, mailAttribute, aliasAttribute, idAttribute, ...known],
    explicitBufferAttributes: [idAttribute],
  }
}

export function toUser(entry: Entry, settings: Ldap): DirectoryUser {
  return {
    key: keyOf(entry, settings),
    dn: entry.dn,
    login: valuesOf(entry, settings.loginAttribute)[0] ?? '',
    addresses: addressesOf(entry, settings),
    isDisabled: (Number(valuesOf(entry, 'userAccountControl')[0]) & ACCOUNT_DISABLED) !== 0,
    isMailbox: MAILBOX_TYPES.includes(valuesOf(entry, 'msExchRecipientTypeDetails')[0] ?? ''),
    groupNumber: valuesOf(entry, 'primaryGroupID')[0] ?? valuesOf(entry, 'gidNumber')[0],
  }
}

export async function readUsers(client: Searcher, settings: Ldap): Promise<DirectoryUser[]> {
  const { baseDn, userFilter, disabledFilter } = settings
  const all = await client.search(baseDn, {
    filter: userFilter,
    ...inPages(settings),
    ...userRequest(settings),
  })
  const locked = disabledFilter
    ? await client.search(baseDn, { filter: disabledFilter, ...inPages(settings), attributes: ['1.1'] })
    : undefined
  const disabled = new Set(locked?.searchEntries.map((entry) => entry.dn))
  return all.searchEntries.map((entry) => ({
    ...toUser(entry, settings),
    ...(disabled.has(entry.dn) && { isDisabled: true }),
  }))
}

/** Active Directory hands out 1,500 values at a time, as `member;range=0-1499`, and ends with `-*`. */
async function membersOf(client: Searcher, entry: Entry, from = 0): Promise<string[]> {
  const members = valuesOf(entry, 'member')
  const ends = Object.keys(entry).flatMap((name) => /^member;range=\d+-(\d+)$/i.exec(name)?.[1] ?? [])
  if (ends[0] === undefined) return members
  const next = Number(ends[0]) + 1
  const [more] = (await client.search(entry.dn, { scope: 'base', attributes: [`member;range=${next}-*`] }))
    .searchEntries
  const rest = more && next > from ? await membersOf(client, more, next) : []
  if (rest.length === 0) throw new Error(`the members of ${entry.dn} end too early`)
  return members.concat(rest)
}

export async function readGroups(
  client: Searcher,
  settings: Ldap,
  withMembers = true,
): Promise<DirectoryGroup[]> {
  const { baseDn, groupFilter, mailAttribute, aliasAttribute, idAttribute } = settings
  const details = [
    'member',
    'uniqueMember',
    'memberUid',
    'gidNumber',
    'objectSid',
    mailAttribute,
    aliasAttribute,
    idAttribute,
  ]
  const { searchEntries } = await client.search(baseDn, {
    filter: groupFilter,
    ...inPages(settings),
    attributes: ['cn', ...(withMembers ? details : [])],
    explicitBufferAttributes: [idAttribute, 'objectSid'],
  })
  const groups: DirectoryGroup[] = []
  for (const entry of searchEntries) {
    const [sid] = rawValues(entry, 'objectSid')
    groups.push({
      key: keyOf(entry, settings),
      dn: entry.dn,
      name: valuesOf(entry, 'cn')[0] ?? entry.dn,
      addresses: addressesOf(entry, settings),
      memberDns: (await membersOf(client, entry)).concat(
        valuesOf(entry, 'uniqueMember').map((dn) => dn.replace(/#'[01]*'B$/, '')),
      ),
      memberLogins: valuesOf(entry, 'memberUid'),
      // A SID ends with the number by which users name their primary group.
      number:
        Buffer.isBuffer(sid) && sid.length >= 12
          ? `${sid.readUInt32LE(sid.length - 4)}`
          : valuesOf(entry, 'gidNumber')[0],
    })
  }
  return groups
}
