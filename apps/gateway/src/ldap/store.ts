import { X509Certificate } from 'node:crypto'
import { domainOf, foldAddress, isAddress } from '@postern/analyzers'
import { type DirectoryState, LDAP_PRESETS, type Ldap, type LdapChange, ldapSchema } from '@postern/shared'
import { FilterParser } from 'ldapts'
import { domainName } from '../accounts/domains.ts'
import { type Actor, approveHosts } from '../accounts/host-guard.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { LdapDirectory } from '../database/generated/client.ts'
import { InputError, messageOf, NotFound } from '../errors.ts'
import { formatHostPort, type HostPort, parseHostPort } from '../host-port.ts'
import type { Services } from '../services.ts'

export type StoredDirectory = Omit<LdapDirectory, 'settings'> & { settings: Ldap }
export type StoreNeeds = Pick<Services, 'hosts' | 'secrets'>

/** A domain's `login` in accounts.conf. */
const LOGIN = { builtIn: 1, directory: 2 }

const parsed = (row: LdapDirectory): StoredDirectory => ({ ...row, settings: ldapSchema.parse(row.settings) })
const purposeOf = (name: string): string => `ldap ${name}`

export function parseServer(text: string): HostPort & { scheme: string } {
  const [, scheme = 'ldap', rest = ''] = /^(?:(ldaps?):\/\/)?(.*?)\/?$/.exec(text.toLowerCase()) ?? []
  return { scheme, ...parseHostPort(rest, scheme === 'ldaps' ? 636 : 389) }
}

/** The settings with the preset's values where they are empty. */
export function inForce({ name, settings }: StoredDirectory): Ldap {
  const { title: _, ...preset } = LDAP_PRESETS[settings.preset]
  const baseDn = name
    .split('.')
    .map((part) => `dc=${part}`)
    .join(',')
  const own = Object.entries(settings).filter(([, value]) => value !== '')
  return { ...settings, ...preset, baseDn, ...Object.fromEntries(own) }
}

export async function loadDirectories(db: Transaction, tenantId: string): Promise<StoredDirectory[]> {
  return (await db.ldapDirectory.findMany({ where: { tenantId }, orderBy: { id: 'asc' } })).map(parsed)
}

export async function findDirectory(
  db: Transaction,
  tenantId: string,
  name: string,
): Promise<StoredDirectory> {
  const row = await db.ldapDirectory.findUnique({
    where: { tenantId_name: { tenantId, name: cleanLine(name).toLowerCase() } },
  })
  if (!row) throw new NotFound(`There is no directory "${name}"`)
  return parsed(row)
}

export async function describeDirectories(db: Transaction, tenantId: string): Promise<DirectoryState[]> {
  return Promise.all(
    (await loadDirectories(db, tenantId)).map(
      async ({ id, name, settings, secret, syncedAt, isFailing, outcome }) => ({
        name,
        settings,
        hasSecret: Boolean(secret),
        accounts: await db.directoryEntry.count({ where: { directoryId: id } }),
        lastSync: syncedAt && outcome ? { at: syncedAt.toISOString(), isFailing, outcome } : null,
      }),
    ),
  )
}

/** What is stored is read back through the schema. */
function requireStorable(name: string, settings: Ldap): void {
  const [issue] = ldapSchema.safeParse(settings).error?.issues ?? []
  if (issue) throw new InputError(`The directory ${name}, ${issue.path.join('.')}: ${issue.message}`)
}

function checkSyntax({ ca, userFilter, groupFilter, disabledFilter }: Ldap): void {
  const checks: [string, string, (text: string) => unknown][] = [
    ['The certificate authority', ca, (text) => new X509Certificate(text)],
    ['The user filter', userFilter, (text) => FilterParser.parseString(text)],
    ['The group filter', groupFilter, (text) => FilterParser.parseString(text)],
    ['The filter for disabled users', disabledFilter, (text) => FilterParser.parseString(text)],
  ]
  for (const [what, text, check] of checks.filter(([, given]) => given !== '')) {
    try {
      check(text)
    } catch (error) {
      throw new InputError(`${what} cannot be read: ${messageOf(error)}`)
    }
  }
}

export function foldUserAlias({ alias, account }: Ldap['aliases'][number]): Ldap['aliases'][number] {
  const isQualified = alias.includes('@')
  const address = foldAddress(isQualified ? alias : `${alias}@example.org`)
  if (!isAddress(address) || address.includes('*'))
    throw new InputError(`"${alias}" is neither a name nor an address`)
  if (!isAddress(foldAddress(account))) throw new InputError(`"${account}" is not a whole address`)
  return {
    alias: isQualified ? address : address.slice(0, -domainOf(address).length - 1),
    account: foldAddress(account),
  }
}

/** Its domains log in by it; those that it gives up go back to the built-in login. */
async function assignDomains(
  tx: Transaction,
  tenantId: string,
  name: string,
  before: string[],
  after: string[],
): Promise<void> {
  const others = (await loadDirectories(tx, tenantId)).filter((other) => other.name !== name)
  for (const domain of after) {
    if (!(await tx.domain.findFirst({ where: { tenantId, name: domain, primary: null } })))
      throw new InputError(`${domain} is not one of your primary domains: add the domain first`)
    const other = others.find(({ settings }) => settings.domains.includes(domain))
    if (other) throw new InputError(`${domain} already belongs to the directory ${other.name}`)
  }
  const left = before.filter((domain) => !after.includes(domain))
  await tx.domain.updateMany({
    where: { tenantId, name: { in: left }, login: LOGIN.directory },
    data: { login: LOGIN.builtIn },
  })
  await tx.domain.updateMany({
    where: { tenantId, name: { in: after }, login: LOGIN.builtIn },
    data: { login: LOGIN.directory },
  })
}

export async function saveDirectory(
  { hosts, secrets }: StoreNeeds,
  tx: Transaction,
  actor: Actor,
  typedName: string,
  { secret, ...given }: LdapChange,
): Promise<void> {
  const { tenantId } = actor
  const name = typedName.trim().toLowerCase()
  if (!/^[a-z0-9][a-z0-9.-]{0,200}$/.test(name))
    throw new InputError(`"${typedName}" is not a directory’s name: use one such as example.local`)
  requireStorable(name, given)
  checkSyntax(given)
  const servers = given.servers.map(parseServer)
  const settings = {
    ...given,
    servers: servers.map((server) => `${server.scheme}://${formatHostPort(server)}`),
    domains: [...new Set(given.domains.map(domainName))],
    aliases: given.aliases.map(foldUserAlias),
  }
  const old = (await loadDirectories(tx, tenantId)).find((each) => each.name === name)
  const isNewPlace = settings.servers.some((server) => !old?.settings.servers.includes(server))
  if (!secret && old?.secret && (isNewPlace || (old.settings.startTls && !settings.startTls)))
    throw new InputError(
      'The stored password is not sent to a new server, or without TLS: give the password again',
    )
  await hosts.admit(actor, purposeOf(name), servers, tx)
  await assignDomains(tx, tenantId, name, old?.settings.domains ?? [], settings.domains)
  // The first sync by the clock waits a full period, which leaves time for a preview.
  const data = {
    settings,
    secret: secret ? await secrets.seal(secret) : (old?.secret ?? null),
    syncedAt: old?.outcome ? old.syncedAt : new Date(),
  }
  await tx.ldapDirectory.upsert({
    where: { tenantId_name: { tenantId, name } },
    create: { tenantId, name, ...data },
    update: data,
  })
}

/** Its accounts stay, and still get mail. */
export async function removeDirectory(tx: Transaction, tenantId: string, typedName: string): Promise<void> {
  const { id, name, settings } = await findDirectory(tx, tenantId, typedName)
  await assignDomains(tx, tenantId, name, settings.domains, [])
  await tx.session.deleteMany({
    where: { method: 'directory', account: { directoryEntry: { directoryId: id } } },
  })
  await tx.jailShare.deleteMany({
    where: { group: { not: '' }, delegate: { directoryEntry: { directoryId: id } } },
  })
  await tx.ldapDirectory.delete({ where: { id } })
  await approveHosts(tx, tenantId, purposeOf(name), [])
}
