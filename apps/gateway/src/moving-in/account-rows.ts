import { domainOf, foldAddress, isAddress, splitAddress } from '@postern/analyzers'
import { ACCOUNT_TYPES, AccountType } from '@postern/shared'
import { formatAccountsFile, type Roster } from '../accounts/accounts-file.ts'
import { InputError } from '../errors.ts'
import { atLine, type Line } from '../settings/text-file.ts'
import type { Reading } from '../settings/transfer.ts'
import known from './account-columns.json' with { type: 'json' }
import { type AccountRow, plainName, readAccountTable } from './account-table.ts'
import { readSwitch } from './ini.ts'

const TYPES = new Map(Object.entries(known.types))

function addressIn(text: string): string {
  const address = foldAddress((/<([^<>]+)>$/.exec(text)?.[1] ?? text).replace(/^(smtp|mailto):/i, '').trim())
  if (!isAddress(address)) throw new Error(`"${text}" is not an address`)
  return address
}

function typeIn(text: string): number {
  const type = /^\d/.test(text) ? Number(text.replace(',', '.')) : TYPES.get(plainName(text))
  if (type === undefined || !ACCOUNT_TYPES.includes(type))
    throw new Error(
      `"${text}" is not an account type: use ${ACCOUNT_TYPES.join(', ')}, or ${[...TYPES.keys()].join(', ')}`,
    )
  return type
}

/** An empty cell leaves an account as it is, so that a plain list of staff never demotes a master. */
function accountLine({ type, radius, enabled }: AccountRow, address: string, roster: Roster): string {
  const now = roster.accounts.get(address)
  const wanted = type ? typeIn(type) : (now?.type ?? AccountType.user)
  const usesRadius = radius ? readSwitch(radius) : now?.usesRadius
  return `${address}=${enabled && !readSwitch(enabled) ? AccountType.inactive : wanted}${usesRadius ? ':R' : ''}`
}

function aliasesOf(
  { place, aliases = '' }: AccountRow,
  isOurs: (address: string) => boolean,
  { ignore }: Reading,
): string[] {
  const texts = aliases.split(/[;,+|\n]\s*(?=\w+:)|[;,|\n]|\s(?<=@\S+\s)\s*/).map((text) => text.trim())
  return texts.filter(Boolean).flatMap((text) => {
    const isMail = text.includes('@') && !/^(?!smtp:|mailto:)\w+:/i.test(text)
    const alias = isMail && atLine({ place, text }, addressIn)
    if (alias && isOurs(alias)) return alias
    ignore(
      { place, text },
      alias ? `${domainOf(alias)} is not one of your domains.` : 'It is not a mail address.',
    )
    return []
  })
}

/** As in accounts.conf, a name stands in the secondary domains too, where it is free. */
function twinsOf(
  names: ReadonlyMap<string, Line & { owner: string }>,
  roster: Roster,
  replace: boolean,
): Line[] {
  const isFree = (twin: string): boolean =>
    !names.has(twin) && !roster.accounts.has(twin) && (replace || !roster.aliases.has(twin))
  const secondaries = [...roster.domains].filter(([, { primary }]) => primary)
  return [...names].flatMap(([address, { place, owner }]) =>
    secondaries
      .filter(([, { primary }]) => primary === domainOf(address))
      .map(([domain]) => `${splitAddress(address).local}@${domain}`)
      .filter(isFree)
      .map((twin) => ({ place, text: `${twin}=${owner}` })),
  )
}

/** Turns a spreadsheet's rows into lines of accounts.conf, each with its place in the table. */
export function linesOfTable(reading: Reading, roster: Roster): Line[] {
  const rows = readAccountTable(reading).flatMap((row) => {
    if (row.address) return { row, address: atLine({ place: row.place, text: row.address }, addressIn) }
    reading.ignore({ place: row.place, text: 'The row' }, 'It has no address.')
    return []
  })
  // A stray outside address must not make its domain ours. Only a first import brings domains.
  const domains = new Set(
    roster.domains.size > 0 ? roster.domains.keys() : rows.map(({ address }) => domainOf(address)),
  )
  const isOurs = (address: string): boolean => domains.has(domainOf(address))
  const accounts: Line[] = []
  const aliases: Line[] = []
  const names = new Map<string, Line & { owner: string }>()
  for (const { row, address } of rows) {
    const line = { place: row.place, text: address }
    if (!isOurs(address)) {
      reading.ignore(line, `${domainOf(address)} is not one of your domains.`)
      continue
    }
    accounts.push({ ...line, text: atLine(line, () => accountLine(row, address, roster)) })
    const own = aliasesOf(row, isOurs, reading).filter((alias) => alias !== address)
    aliases.push(...own.map((alias) => ({ ...line, text: `${alias}=${address}` })))
    for (const name of [address, ...own]) names.set(name, { ...line, owner: address })
  }
  if (accounts.length === 0)
    throw new InputError(`${reading.file.name} has no account in your domains. Add the domain first.`)
  // A table says nothing of domains or of unknown recipients, so replacing keeps them.
  const kept = (mark: string): Line[] =>
    formatAccountsFile(roster).flatMap((text) =>
      reading.replace && text.startsWith(mark) ? { place: `The present ${text}`, text } : [],
    )
  return [...kept('@'), ...accounts, ...aliases, ...twinsOf(names, roster, reading.replace), ...kept('*=')]
}
