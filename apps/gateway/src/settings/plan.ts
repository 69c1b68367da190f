import { randomUUID } from 'node:crypto'
import type { ListHit, Section, WritableLayer } from '@postern/analyzers'
import { z } from 'zod'
import { InputError } from '../errors.ts'
import type { NamedList, SettingDeclaration } from './catalogue.ts'
import { type Layer, mayChange, resolveList, resolveSetting, shippedLayer } from './layers.ts'
import { refuseLocked } from './locks.ts'
import { keepSecrets } from './secret-values.ts'

/** Null removes an entry, and undefined forgets what the layer says of it. */
export type EntryChanges = Map<string, string | null | undefined>

/** Checked changes to the last of a stack of layers, ready to be stored or tried. */
export interface Plan {
  /** An undefined value resets. */
  settings?: { setting: SettingDeclaration; value: unknown }[]
  lists?: { list: NamedList; entries: EntryChanges }[]
}

const LONGEST_KEY_BYTES = 2000
const MOST_USER_ENTRIES = 100_000

export const entriesIn = (list: NamedList, layers: readonly Layer[]): Map<string, ListHit> =>
  resolveList(list, [shippedLayer([list]), ...layers])

export const ownEntries = (list: NamedList, layers: readonly Layer[]): ReadonlyMap<string, string | null> =>
  layers.at(-1)?.lists.get(list.name) ?? new Map()

export function lastLayerName(layers: readonly Layer[]): WritableLayer {
  const name = layers.at(-1)?.name
  return name === 'user' || name === 'tenant' ? name : 'installation'
}

function requireWritable(
  layers: readonly Layer[],
  what: string,
  { layer, section }: { layer: WritableLayer; section: Section },
): void {
  if (!mayChange(lastLayerName(layers), layer))
    throw new InputError(`${what} is set for the whole ${layer}, not for one ${lastLayerName(layers)}`)
  refuseLocked(layers, section)
}

export function planSetting(
  layers: readonly Layer[],
  setting: SettingDeclaration,
  value: unknown,
): { setting: SettingDeclaration; value: unknown } {
  const { key, schema } = setting
  requireWritable(layers, key, setting)
  if (value === undefined) return { setting, value }
  if (/(?<!\\)(\\\\)*\\u(0000|d[89a-f])/.test(JSON.stringify(value)))
    throw new InputError(`${key}: it has a character that is not text`)
  const parsed = z.safeParse(
    schema,
    keepSecrets(key, schema, value, resolveSetting(key, schema, layers).value),
  )
  if (parsed.success) return { setting, value: parsed.data }
  const faults = parsed.error.issues.map((issue) =>
    [issue.path.join('.'), issue.message].filter(Boolean).join(': '),
  )
  throw new InputError(`${key}: ${faults.join('; ')}`)
}

function checkEntry(list: NamedList, key: string, value: string | null, above: ListHit | undefined): void {
  if (Buffer.byteLength(key) > LONGEST_KEY_BYTES) throw new InputError(`"${key.slice(0, 40)}…" is too long`)
  if (above && list.kind.isBinding?.(above))
    throw new InputError(`"${key}" is a permanent block of the ${above.layer}, and cannot be changed here`)
  if (above && value !== null && list.isInheritedReadOnly)
    throw new InputError(`"${key}" is inherited. Switch it off, or copy it under another name.`)
}

export function planEntries(
  layers: readonly Layer[],
  list: NamedList,
  wanted: EntryChanges,
): { list: NamedList; entries: EntryChanges } {
  requireWritable(layers, `The list ${list.name}`, list)
  const isUser = lastLayerName(layers) === 'user'
  const own = ownEntries(list, layers)
  const above = entriesIn(list, layers.slice(0, -1))
  const entries: EntryChanges = new Map()
  for (const [key, value] of wanted) {
    const inherited = above.get(key)
    if (value === undefined && !own.has(key))
      throw new InputError(`This layer has not changed "${key}" in the list ${list.name}`)
    if (value === null && (own.has(key) ? own.get(key) === null : !inherited))
      throw new InputError(`"${key}" is not in the list ${list.name}`)
    // An addition is stored even if it is inherited too, so that it outlives a change above. Only
    // switching an inherited rule back on, or removing what nobody above has, leaves nothing to store.
    const isSame = (inherited?.value ?? null) === value && (value === null || list.isInheritedReadOnly)
    entries.set(key, isSame ? undefined : value)
    if (value === undefined || isSame) continue
    checkEntry(list, key, value, inherited)
    if (value !== null && isUser && list.kind.isBinding?.({ key, value }))
      throw new InputError(`"${key}": only a master can set a permanent block`)
  }
  if (isUser && withEntries(own, entries).size > Math.max(own.size, MOST_USER_ENTRIES))
    throw new InputError(`A user’s list has at most ${MOST_USER_ENTRIES} entries`)
  return { list, entries }
}

function withEntries(
  own: Iterable<[string, string | null]>,
  entries: EntryChanges,
): Map<string, string | null> {
  const result = new Map(own)
  for (const [key, value] of entries) {
    if (value === undefined) result.delete(key)
    else result.set(key, value)
  }
  return result
}

/** The layer as it would be. */
export function withPlan(layer: Layer, { settings = [], lists = [] }: Plan): Layer {
  const changed = {
    ...layer,
    version: randomUUID(),
    values: { ...layer.values },
    lists: new Map(layer.lists),
  }
  for (const { setting, value } of settings) {
    if (value === undefined) delete changed.values[setting.key]
    else changed.values[setting.key] = value
  }
  for (const { list, entries } of lists)
    changed.lists.set(list.name, withEntries(changed.lists.get(list.name) ?? [], entries))
  return changed
}

/** With `replace`, the layer's other additions go. What it has removed stays removed. */
export function planAdditions(
  layers: readonly Layer[],
  list: NamedList,
  added: readonly { key: string; value: string }[],
  replace: boolean,
): { list: NamedList; entries: EntryChanges } {
  const wanted: EntryChanges = new Map()
  for (const [key, value] of replace ? ownEntries(list, layers) : [])
    if (value !== null) wanted.set(key, undefined)
  for (const { key, value } of added) wanted.set(key, value)
  return planEntries(layers, list, wanted)
}
