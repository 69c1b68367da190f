import { formatEntry, type ListHit } from '@postern/analyzers'
import type { ListEntryView, ListPage, ListQuery } from '@postern/shared'
import { Forbidden, InputError } from '../errors.ts'
import type { NamedList } from './catalogue.ts'
import { keyOf } from './draft.ts'
import { type Layer, mayChange } from './layers.ts'
import { entriesIn, lastLayerName, ownEntries } from './plan.ts'

export function refuseSecret(list: NamedList): void {
  if (list.isSecret)
    throw new InputError(`The list ${list.name} is never displayed. Use \`postern list check\`.`)
}

/** A list that only a higher layer may change is that layer's to read, too. */
export function requireReadable(list: NamedList, layers: readonly Layer[]): void {
  if (!mayChange(lastLayerName(layers), list.layer))
    throw new Forbidden(`The list ${list.name} is kept for the whole ${list.layer}`)
}

/** This layer's own entries first, and then the inherited ones, each in the order of their keys. */
export function pageOfList(
  list: NamedList,
  layers: readonly Layer[],
  { search = '', show, cursor = '', limit }: ListQuery,
): ListPage {
  refuseSecret(list)
  const here = lastLayerName(layers)
  const own = ownEntries(list, layers)
  const above = entriesIn(list, layers.slice(0, -1))
  const inForce = entriesIn(list, layers)
  const wanted = search.trim().toLowerCase()
  const entries = [...new Map([...above, ...inForce]).values()]
    .filter((entry) => formatEntry(entry).toLowerCase().includes(wanted))
    .map(
      (entry): ListEntryView => ({
        ...entry,
        isRemoved: !inForce.has(entry.key),
        overrides: entry.layer === here && above.has(entry.key) && own.has(entry.key),
        isBinding: entry.layer !== here && Boolean(list.kind.isBinding?.(entry)),
      }),
    )
  const groupOf = ({ isRemoved, layer }: ListEntryView): string =>
    isRemoved ? 'removed' : layer === here ? 'own' : 'inherited'
  const placeOf = ({ layer, key }: ListEntryView): string => `${layer === here ? 0 : 1}${key}`
  const shown = entries.filter((entry) => show === 'all' || show === groupOf(entry))
  const rest = shown
    .filter((entry) => placeOf(entry) > cursor)
    .sort((a, b) => (placeOf(a) < placeOf(b) ? -1 : 1))
  const last = rest.length > limit ? rest[limit - 1] : undefined
  return { items: rest.slice(0, limit), next: last ? placeOf(last) : null, total: shown.length }
}

/** The entries that an address or a text would match in a scan. A secret list tells only of the entry that is named. */
export function matchList(list: NamedList, layers: readonly Layer[], text: string): ListHit[] {
  const entries = entriesIn(list, layers)
  const { queryOf, compile } = list.kind
  // A kind's `queryOf` makes the query of its own `compile`, which the types cannot follow.
  const keys =
    queryOf && !list.isSecret
      ? compile([...entries.values()])(queryOf(text.trim()) as never)
      : [keyOf(list, text)]
  return keys.flatMap((key) => entries.get(key) ?? [])
}
