import type { Section } from '@postern/analyzers'
import type { Locks } from '@postern/shared'
import { Forbidden } from '../errors.ts'
import { type Catalogue, findList } from './catalogue.ts'
import type { LayerStore } from './layer-store.ts'
import type { Layer } from './layers.ts'

/** Stored like a setting, in a tenant's layer and in its users', but not declared as one: no user can set it. */
export const LOCKS_KEY = 'locks'

export function lockedBy(layers: readonly Layer[]): string[] {
  const locks: Locks = Object.assign({}, ...layers.map((layer) => layer.values[LOCKS_KEY]))
  return Object.keys(locks).filter((id) => locks[id])
}

/** A user's layer without what it says of the locked sections. That stays stored, for when a lock is lifted. */
export function withoutLocked(catalogue: Catalogue, layer: Layer, locked: string[]): Layer {
  const isFree = (owned: { section: Section } | undefined): boolean =>
    !locked.includes(owned?.section.id ?? '')
  return {
    ...layer,
    version: `${layer.version} ${locked.join(' ')}`,
    values: Object.fromEntries(
      Object.entries(layer.values).filter(([key]) => isFree(catalogue.settings.get(key))),
    ),
    lists: new Map([...layer.lists].filter(([name]) => isFree(catalogue.lists.get(name)))),
    locked,
  }
}

export const isLocked = (layers: readonly Layer[], { id }: { id: string }): boolean =>
  layers.at(-1)?.locked?.includes(id) ?? false

export function refuseLocked(layers: readonly Layer[], section: Section): void {
  if (isLocked(layers, section))
    throw new Forbidden(`${section.title} is locked for this account. A master can lift the restriction.`)
}

/** The editor checks this itself. It is for work that must not begin if a later change would be refused. */
export async function requireUnlocked(
  { catalogue, layers }: { catalogue: Catalogue; layers: LayerStore },
  account: { id: string; tenantId: string },
  listOrSection: string,
): Promise<void> {
  const section =
    catalogue.sections.find(({ id }) => id === listOrSection) ?? findList(catalogue, listOrSection).section
  refuseLocked(await layers.layersOf({ tenantId: account.tenantId, accountId: account.id }), section)
}
