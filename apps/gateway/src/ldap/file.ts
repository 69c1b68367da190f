import { domainOf } from '@postern/analyzers'
import { type Ldap, ldapSchema, TYPES_BY_STRENGTH } from '@postern/shared'
import { activateDomain, changeDomain, domainName } from '../accounts/domains.ts'
import type { Transaction } from '../database/database.ts'
import { InputError } from '../errors.ts'
import { atLine, type Line, splitAssignment } from '../settings/text-file.ts'
import { counted, type FileKind, type Reading, tenantKind } from '../settings/transfer.ts'
import { foldUserAlias, loadDirectories, removeDirectory, type StoreNeeds, saveDirectory } from './store.ts'
import { noGroupWarning } from './sync.ts'

const FORMS = 'directory:group=type, @domain=directory, @alias-domain=@domain or alias=address'

/** Up to the first type that ends the line or its data, since a group's name may have `=`, `#` or `;` in it. */
const GROUP_LINE = /^([^:@=]+:.*?)= ?(\d+)(?: +[#;].*)?$/
/** Each line is compared with those before it. */
const MOST_LINES = 12_000
const MOST_DIRECTORIES = 100

interface Contents {
  /** The type that a line has given to each directory's group. */
  stated: Map<string, string>
  directories: Map<string, Ldap>
  /** Each domain that the file names, with its primary domain if it has one. */
  domains: Map<string, string | null>
}

function readLine({ directories, domains, stated }: Contents, known: Map<string, Ldap>, text: string): void {
  const [left = '', right = ''] = GROUP_LINE.exec(text)?.slice(1) ?? splitAssignment(text, FORMS)
  function directory(typed: string): Ldap {
    const name = typed.trim().toLowerCase()
    const settings = directories.get(name) ?? known.get(name) ?? ldapSchema.parse({})
    directories.set(name, settings)
    return settings
  }
  const all = (): [string, Ldap][] => [...directories, ...known]
  if (left.startsWith('@') && right.startsWith('@')) domains.set(domainName(left), domainName(right))
  else if (left.startsWith('@')) {
    domains.set(domainName(left), null)
    directory(right).domains.push(domainName(left))
  } else if (left.includes(':')) {
    const group = left.slice(left.indexOf(':') + 1).trim()
    if (!/^\d$/.test(right) || !TYPES_BY_STRENGTH.includes(Number(right)))
      throw new Error(`"${right}" is not an account type: use ${TYPES_BY_STRENGTH.join(', ')}`)
    if (!group) throw new Error('name the group after the colon')
    const name = left.slice(0, left.indexOf(':')).trim()
    const id = `${name}:${group}`.toLowerCase()
    if ((stated.get(id) ?? right) !== right) throw new Error(`${group} has another type on an earlier line`)
    stated.set(id, right)
    const settings = directory(name)
    settings.groups = [
      ...settings.groups.filter((each) => each.group.toLowerCase() !== group.toLowerCase()),
      { group, type: Number(right) },
    ]
  } else {
    const added = foldUserAlias({ alias: left, account: right })
    const home = domains.get(domainOf(added.account)) ?? domainOf(added.account)
    const owner = all().find(([, settings]) => settings.domains.includes(home))?.[0]
    if (!owner) throw new Error(`${home} belongs to no directory yet: put its @domain= line first`)
    directory(owner).aliases = [
      ...directory(owner).aliases.filter(({ alias }) => alias !== added.alias),
      added,
    ]
  }
}

async function storeDomains(
  tx: Transaction,
  tenantId: string,
  domains: Contents['domains'],
  isOperator: boolean,
): Promise<void> {
  for (const [name, primary] of domains) {
    const existing = await tx.domain.findFirst({ where: { tenantId, name } })
    if (!existing && !isOperator)
      throw new InputError(`${name} is not one of your domains: add and prove the domain first`)
    if (!existing) await activateDomain(tx, { tenantId, name, primary, login: 1 })
    else if (existing.primary !== primary) await changeDomain(tx, tenantId, name, { primary })
  }
}

async function importLdap(
  needs: StoreNeeds,
  tx: Transaction,
  tenantId: string,
  { lines, replace, isOperator, ignore }: Reading,
): Promise<string> {
  if (lines.length > MOST_LINES) throw new InputError(`ldap.conf has at most ${MOST_LINES} lines`)
  const stored = await loadDirectories(tx, tenantId)
  // The file holds no servers or passwords, so those stay even when it replaces the rest.
  const emptied = replace && { groups: [], domains: [], aliases: [] }
  const known = new Map(
    stored.map(({ name, settings }) => [name, structuredClone({ ...settings, ...emptied })]),
  )
  const contents: Contents = { stated: new Map(), directories: new Map(), domains: new Map() }
  const firstLines = new Map<string, Line>()
  for (const line of lines) {
    atLine(line, (text) => readLine(contents, known, text))
    if (contents.directories.size > MOST_DIRECTORIES)
      throw new InputError(`${line.place}: a file names at most ${MOST_DIRECTORIES} directories`)
    for (const name of contents.directories.keys()) if (!firstLines.has(name)) firstLines.set(name, line)
  }
  await storeDomains(tx, tenantId, contents.domains, isOperator)
  for (const { name, settings } of replace ? stored : []) {
    // One that has only its servers yet has no line in an export.
    const hasLines = settings.groups.length + settings.domains.length + settings.aliases.length > 0
    if (hasLines && !contents.directories.has(name)) await removeDirectory(tx, tenantId, name)
  }
  for (const [name, settings] of contents.directories) {
    await saveDirectory(needs, tx, { tenantId, isOperator }, name, settings)
    const line = firstLines.get(name)
    if (line && settings.groups.length === 0) ignore(line, `Warning: ${noGroupWarning(name)}`)
  }
  const serverless = [...contents.directories].flatMap(([name, { servers, groups }]) =>
    servers.length === 0 && groups.length > 0 ? name : [],
  )
  const advice =
    serverless.length > 0 ? `; now set the server and bind account of ${serverless.join(', ')}, and sync` : ''
  return counted(contents.directories.size, 'directory', 'directories') + advice
}

async function exportLdap(db: Transaction, tenantId: string): Promise<string[]> {
  const directories = await loadDirectories(db, tenantId)
  const primary = { in: directories.flatMap(({ settings }) => settings.domains) }
  const secondaries = await db.domain.findMany({ where: { tenantId, primary }, orderBy: { name: 'asc' } })
  return [
    ...directories.flatMap(({ name, settings }) =>
      settings.groups.map(({ group, type }) => `${name}:${group}=${type}`),
    ),
    ...directories.flatMap(({ name, settings }) => settings.domains.map((domain) => `@${domain}=${name}`)),
    ...secondaries.map((domain) => `@${domain.name}=@${domain.primary}`),
    ...directories.flatMap(({ settings }) =>
      settings.aliases.map(({ alias, account }) => `${alias}=${account}`),
    ),
  ]
}

/** ldap.conf. */
export function ldapKind(needs: StoreNeeds): FileKind {
  return tenantKind((tx, tenantId, reading) => importLdap(needs, tx, tenantId, reading), exportLdap)
}
