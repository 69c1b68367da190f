import { z } from 'zod'
import type { Transaction } from '../database/database.ts'
import { formatHostPort, parseHostPort } from '../host-port.ts'
import type { SettingDeclaration } from '../settings/catalogue.ts'
import { ownerOf, storePlan } from '../settings/editing.ts'
import { layerNameOf, mayChange, type Scope } from '../settings/layers.ts'
import { planSetting } from '../settings/plan.ts'
import { atLine } from '../settings/text-file.ts'
import { counted, type FileKind, type Reading, type TransferNeeds } from '../settings/transfer.ts'
import { formatIniValue, type IniEntry, readIni, readSwitch } from './ini.ts'
import olderNames from './older-names.json' with { type: 'json' }

/** From the names in a file to the keys of settings. */
type Names = Record<string, string>

const OBSOLETE = new Map(Object.entries(olderNames.obsolete))

/**
 * The layer that a setting goes to, if any. The only tenant's file may speak for the installation,
 * as it did when one company ran the server; one tenant's among several must not.
 */
export async function homeOf(
  db: Transaction,
  scope: Scope,
  { layer }: SettingDeclaration,
): Promise<Scope | undefined> {
  if (mayChange(layerNameOf(scope), layer)) return scope
  return !scope.accountId && (await db.tenant.count({ take: 2 })) === 1 ? {} : undefined
}

function typed(text: string, { schema }: SettingDeclaration): unknown {
  const shipped = z.parse(schema, undefined)
  if (typeof shipped === 'boolean') return readSwitch(text)
  if (typeof shipped !== 'number') return text
  // 10.200 and 10,200 mean different things in different countries.
  if (!/^[+-]?\d+(\.00?)?$/.test(text))
    throw new Error(`"${text}" is not a whole number: write it with digits only`)
  return Number(text)
}

/** The older file has the host and its port apart. */
function withLearnPort(entries: readonly IniEntry[]): IniEntry[] {
  const [host, port] = ['learnhost', 'learnport'].map((wanted) =>
    entries.find(({ name }) => name.toLowerCase() === wanted),
  )
  if (!host?.value || !port) return [...entries]
  const { host: name } = atLine(host.line, () => parseHostPort(host.value, 25))
  const value = atLine(port.line, () => formatHostPort(parseHostPort(`[${name}]:${port.value || 25}`, 25)))
  return entries
    .filter((entry) => entry !== port)
    .map((entry) => (entry === host ? { ...host, value } : entry))
}

/** Returns how many of the entries were stored. */
export async function applySettings(
  needs: TransferNeeds,
  tx: Transaction,
  names: Names,
  entries: readonly IniEntry[],
  { scope, replace, isOperator, ignore }: Reading,
): Promise<number> {
  const keys = new Map(Object.entries(names).map(([name, key]) => [name.toLowerCase(), key]))
  if (replace)
    await tx.setting.deleteMany({ where: { layer: ownerOf(scope).layer, key: { in: [...keys.values()] } } })
  let applied = 0
  for (const { name, value, line } of entries) {
    const setting = needs.catalogue.settings.get(keys.get(name.toLowerCase()) ?? '')
    const home = setting && (await homeOf(tx, scope, setting))
    if (!setting) {
      // Its value is left out: it could be a password.
      ignore({ ...line, text: name }, OBSOLETE.get(name.toLowerCase()) ?? 'Postern has no such setting.')
    } else if (!home || (!home.tenantId && !isOperator)) {
      ignore(
        line,
        `${setting.key} is set for the whole ${setting.layer === 'tenant' ? 'organisation' : setting.layer}, and not from here.`,
      )
    } else {
      const layers = await needs.layers.layersOf(home)
      const planned = atLine(line, () => planSetting(layers, setting, typed(value, setting)))
      await storePlan(needs, tx, home, { settings: [planned] }, { isOperator })
      applied++
    }
  }
  return applied
}

export async function formatSettings(
  { catalogue }: TransferNeeds,
  db: Transaction,
  names: Names,
  scope: Scope,
): Promise<string[]> {
  const lines: string[] = []
  for (const [name, key] of Object.entries(names)) {
    const setting = catalogue.settings.get(key)
    const home = setting && (await homeOf(db, scope, setting))
    const row =
      home && (await db.setting.findUnique({ where: { layer_key: { layer: ownerOf(home).layer, key } } }))
    if (row) lines.push(`${name}=${formatIniValue(row.value)}`)
  }
  return lines.length > 0 ? ['[General]', ...lines] : []
}

/** Score.MASTER and the other INI files. */
export function settingsKinds(needs: TransferNeeds): [string, FileKind][] {
  return Object.entries(olderNames.settings).map(([kind, names]) => [
    kind,
    {
      read: async (tx, reading) =>
        counted(
          await applySettings(needs, tx, names, withLearnPort(readIni(reading.lines)), reading),
          'setting',
        ),
      write: (db, scope) => formatSettings(needs, db, names, scope),
      hasHeadings: true,
      isImportOnly: Object.keys(names).length === 0,
    },
  ])
}
