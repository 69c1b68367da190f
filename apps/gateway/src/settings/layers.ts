import type { LayerName, ListHit, Organisation, Section, SettingsOf, WritableLayer } from '@postern/analyzers'
import { z } from 'zod'
import type { NamedList } from './catalogue.ts'

/** Whose settings: nobody's means the installation's. */
export interface Scope {
  tenantId?: string | undefined
  accountId?: string | undefined
}

/** One layer's differences from those above it. Plain data, so that it can cross to a worker thread. */
export interface Layer {
  name: LayerName
  /** New at each loading; workers cache by it. */
  version: string
  /** Never changed once the layer is in use. */
  values: Record<string, unknown>
  /** By list, then by key. Null hides an inherited entry. */
  lists: Map<string, Map<string, string | null>>
  organisation?: Organisation
  /** In a user's layer: the ids of the sections that they may not change. */
  locked?: readonly string[]
}

export const INSTALLATION = 'installation'
/** The layer of a loaded bundle, and its one value. */
export const BUNDLE = 'bundle'
export const BUNDLE_VERSION = 'version'
const DEPTH: Record<WritableLayer, number> = { installation: 0, tenant: 1, user: 2 }

export function layerNameOf(scope: Scope): WritableLayer {
  if (scope.accountId) return 'user'
  return scope.tenantId ? 'tenant' : 'installation'
}

export function layerIdsOf(scope: Scope): string[] {
  return [BUNDLE, INSTALLATION, scope.tenantId, scope.accountId].filter((id) => id !== undefined)
}

export function mayChange(layer: WritableLayer, lowestAllowed: WritableLayer): boolean {
  return DEPTH[layer] <= DEPTH[lowestAllowed]
}

/** The value in force and where it comes from. Changed points add up over the layers, code by code. */
export function resolveSetting(
  key: string,
  schema: z.core.$ZodType,
  layers: readonly Layer[],
): { value: unknown; layer: LayerName } {
  let value = z.parse(schema, undefined)
  let from: LayerName = 'shipped'
  for (const layer of layers) {
    // A stored value that a newer plugin no longer accepts must not stop the mail.
    const stored = key in layer.values ? z.safeParse(schema, layer.values[key]) : undefined
    if (!stored?.success) continue
    value = key.endsWith('.points') ? Object.assign({}, value, stored.data) : stored.data
    from = layer.name
  }
  return { value, layer: from }
}

/** A section's settings, and under `below` those after each further layer that changes it. */
interface Resolved {
  settings?: object
  below: WeakMap<object, Resolved>
}
const resolved: Resolved = { below: new WeakMap() }

function stepDown(from: Resolved, key: object): Resolved {
  const next = from.below.get(key) ?? { below: new WeakMap() }
  from.below.set(key, next)
  return next
}

function changesSection({ values }: Layer, id: string): boolean {
  for (const key in values) if (key.startsWith(id) && key[id.length] === '.') return true
  return false
}

/** A message needs a dozen of these for each recipient, so the result is shared, and kept as long as its layers are. */
export function resolveSection<Shape extends z.ZodRawShape>(
  section: Section<Shape>,
  layers: readonly Layer[],
): SettingsOf<Shape> {
  let place = stepDown(resolved, section)
  for (const layer of layers) if (changesSection(layer, section.id)) place = stepDown(place, layer.values)
  place.settings ??= Object.freeze(
    Object.fromEntries(
      Object.entries(section.settings).map(([name, schema]) => [
        name,
        resolveSetting(`${section.id}.${name}`, schema, layers).value,
      ]),
    ),
  )
  // It was resolved from this same section's schemas.
  return place.settings as SettingsOf<Shape>
}

/** For the parts of an analyzer's work that the gateway does outside a scan. */
export function isEnabled({ id }: { id: string }, layers: readonly Layer[]): boolean {
  return (
    layers.map((layer) => layer.values[`${id}.enabled`]).findLast((value) => value !== undefined) !== false
  )
}

/** Whether a switch that ships off is on. Far cheaper than resolving its section. */
export function isOn(key: string, layers: readonly Layer[]): boolean {
  return layers.findLast((layer) => key in layer.values)?.values[key] === true
}

export function shippedLayer(lists: Iterable<NamedList>): Layer {
  const entriesOf = (list: NamedList): Map<string, string> =>
    new Map((list.shipped ?? []).map((line) => list.kind.parse(line)).map(({ key, value }) => [key, value]))
  return {
    name: 'shipped',
    version: 'shipped',
    values: {},
    lists: new Map([...lists].map((list) => [list.name, entriesOf(list)])),
  }
}

/** A bundle's list takes the place of the shipped one; any other layer adds to what is above it. */
export function replacesList(layer: Layer, list: NamedList): boolean {
  return layer.name === 'shipped' && layer.lists.has(list.name)
}

/** The entries in force, each with the layer that it comes from. */
export function resolveList(list: NamedList, layers: readonly Layer[]): Map<string, ListHit> {
  const entries = new Map<string, ListHit>()
  for (const layer of layers) {
    if (replacesList(layer, list)) entries.clear()
    for (const [key, value] of layer.lists.get(list.name) ?? []) {
      const inherited = entries.get(key)
      if (inherited && list.kind.isBinding?.(inherited)) continue
      if (value === null) entries.delete(key)
      else entries.set(key, { key, value, layer: layer.name })
    }
  }
  return entries
}
