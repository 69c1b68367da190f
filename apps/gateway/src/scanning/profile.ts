import {
  type Analyzer,
  BUILT_IN_ANALYZERS,
  type LayerName,
  type List,
  type ListEntry,
  type ListHit,
  type Organisation,
} from '@postern/analyzers'
import type { Catalogue, NamedList } from '../settings/catalogue.ts'
import { type Layer, replacesList, resolveSection, shippedLayer } from '../settings/layers.ts'

interface CompiledLayer {
  name: LayerName
  entries: ReadonlyMap<string, string | null>
  match(query: never): readonly string[]
}

interface LayeredList extends List<never> {
  layers: CompiledLayer[]
}

/** One analyzer's settings and lists. Profiles that agree on them share the object. */
export interface AnalyzerSetup {
  analyzer: Analyzer
  settings: Record<string, unknown> & { enabled: boolean; points: Record<string, number | undefined> }
  lists: Record<string, LayeredList>
  /** The same for setups under which the analyzer finds the same, and which so share one run. */
  runKey: symbol
}

/** A stack of layers, compiled for scanning. */
export interface Profile {
  /** The same without its last layer. */
  above: Profile | undefined
  layers: readonly Layer[]
  organisation: Organisation | undefined
  setups: ReadonlyMap<string, AnalyzerSetup>
}

/** The layer whose word on a key stands: the lowest that has one, unless a higher one binds it. */
function ownerOf(list: NamedList, layers: readonly CompiledLayer[], key: string): CompiledLayer | undefined {
  const isBinding = (layer: CompiledLayer): boolean => {
    const value = layer.entries.get(key)
    return typeof value === 'string' && Boolean(list.kind.isBinding?.({ key, value }))
  }
  return layers.find(isBinding) ?? layers.findLast((layer) => layer.entries.has(key))
}

function finderFor(list: NamedList, layers: readonly CompiledLayer[]): (query: never) => ListHit[] {
  const lowestFirst = layers.toReversed()
  return (query) => {
    const hits: ListHit[] = []
    for (const layer of lowestFirst) {
      for (const key of layer.match(query)) {
        if (ownerOf(list, layers, key) === layer)
          hits.push({ key, value: layer.entries.get(key) ?? '', layer: layer.name })
      }
    }
    return hits
  }
}

/** A stored entry that this version, or a newer plugin, no longer accepts must not stop the mail. */
function compileUsable({ kind }: NamedList, entries: readonly ListEntry[]): CompiledLayer['match'] {
  function tryOn(some: readonly ListEntry[]): CompiledLayer['match'] | undefined {
    try {
      return kind.compile(some)
    } catch {
      return undefined
    }
  }
  return tryOn(entries) ?? kind.compile(entries.filter((entry) => tryOn([entry])))
}

/** Each layer compiles only its own entries, so a user's few do not cost a copy of the tenant's many. */
function extendList(list: NamedList, inherited: LayeredList | undefined, layer: Layer): LayeredList {
  const above = replacesList(layer, list) ? undefined : inherited
  const entries = layer.lists.get(list.name)
  if (above && !entries) return above
  const added = [...(entries ?? [])].flatMap(([key, value]) => (value === null ? [] : { key, value }))
  const own = entries?.size ? [{ name: layer.name, entries, match: compileUsable(list, added) }] : []
  const layers = [...(above?.layers ?? []), ...own]
  return {
    layers,
    isEmpty: (above?.isEmpty ?? true) && added.length === 0,
    find: finderFor(list, layers),
  }
}

/** The names of the analyzer's settings and lists that the layer changes. */
function changesTo(analyzer: Analyzer | undefined, layer: Layer): string[] {
  if (!analyzer) return []
  const prefix = `${analyzer.id}.`
  const settings = Object.keys(layer.values).filter((key) => key.startsWith(prefix))
  const lists = Object.keys(analyzer.lists ?? {}).filter((name) => layer.lists.has(name))
  return [...settings.map((key) => key.slice(prefix.length)), ...lists]
}

/** Points and caps are applied after a run. A plugin may read them all the same, as two built-in analyzers do. */
function findsTheSame(analyzer: Analyzer, changes: readonly string[]): boolean {
  const isBlindToPoints = BUILT_IN_ANALYZERS.some(({ id }) => id === analyzer.id) && !analyzer.readsPoints
  return isBlindToPoints && changes.every((name) => name === 'points' || name === 'cap')
}

export function extendProfile(catalogue: Catalogue, above: Profile | undefined, layer: Layer): Profile {
  const layers = [...(above?.layers ?? []), layer]
  const setups = catalogue.analyzers.map((analyzer): [string, AnalyzerSetup] => {
    const inherited = above?.setups.get(analyzer.id)
    const used = (analyzer.uses ?? []).map((id) => above?.setups.get(id)?.analyzer)
    const changes = [analyzer, ...used].flatMap((each) => changesTo(each, layer))
    // Tenants share settings and lists, but never a run: an analyzer may read the organisation.
    const sharesRun = inherited && !layer.organisation && findsTheSame(analyzer, changes)
    const runKey = sharesRun ? inherited.runKey : Symbol(analyzer.id)
    if (inherited && changes.length === 0)
      return [analyzer.id, layer.organisation ? { ...inherited, runKey } : inherited]
    const declared = Object.keys(analyzer.lists ?? {}).flatMap((name) => catalogue.lists.get(name) ?? [])
    const lists = Object.fromEntries(
      declared.map((list) => [list.name, extendList(list, inherited?.lists[list.name], layer)]),
    )
    // The catalogue gave every analyzer `enabled` and `points`.
    return [
      analyzer.id,
      { analyzer, lists, runKey, settings: resolveSection(analyzer, layers) as AnalyzerSetup['settings'] },
    ]
  })
  return { above, layers, organisation: layer.organisation ?? above?.organisation, setups: new Map(setups) }
}

export function shippedProfile(catalogue: Catalogue): Profile {
  return extendProfile(catalogue, undefined, shippedLayer(catalogue.lists.values()))
}
