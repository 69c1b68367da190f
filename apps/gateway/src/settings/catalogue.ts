import {
  type Analyzer,
  type ListDeclaration,
  notesOf,
  pointsSchema,
  type Section,
  setting,
  type WritableLayer,
} from '@postern/analyzers'
import { z } from 'zod'
import { InputError } from '../errors.ts'
import { GATEWAY_SECTIONS } from './sections.ts'

export interface SettingDeclaration {
  key: string
  section: Section
  name: string
  schema: z.core.$ZodType
  /** The lowest layer that may change it. */
  layer: WritableLayer
}

export interface NamedList extends ListDeclaration<never> {
  name: string
  section: Section
  layer: WritableLayer
}

/** Every setting and list that this installation knows, plugins' included. */
export interface Catalogue {
  analyzers: readonly Analyzer[]
  sections: readonly Section[]
  settings: ReadonlyMap<string, SettingDeclaration>
  lists: ReadonlyMap<string, NamedList>
}

/** Adds the two settings that every analyzer has. */
function withCommonSettings(analyzer: Analyzer): Analyzer {
  const points = Object.fromEntries(
    Object.keys(analyzer.findings).map((code) => [code, pointsSchema.optional()]),
  )
  const settings = {
    enabled: setting(z.boolean().default(true), 'On', 'Whether this analyzer runs.'),
    ...analyzer.settings,
    points: setting(z.strictObject(points).default({}), 'Points', 'Changed points, by finding code.'),
  }
  return { ...analyzer, settings }
}

function mapOfUnique<T>(entries: [string, T][], what: string): Map<string, T> {
  const map = new Map<string, T>()
  for (const [name, value] of entries) {
    if (map.has(name)) throw new InputError(`Two analyzers declare the ${what} "${name}"`)
    map.set(name, value)
  }
  return map
}

export function createCatalogue(declared: readonly Analyzer[]): Catalogue {
  const analyzers = declared.map(withCommonSettings)
  const sections: Section[] = [...GATEWAY_SECTIONS, ...analyzers]
  mapOfUnique(
    sections.map((section) => [section.id, section]),
    'id',
  )
  const settings = sections.flatMap((section) =>
    Object.entries(section.settings).map(([name, schema]): [string, SettingDeclaration] => {
      const key = `${section.id}.${name}`
      return [key, { key, section, name, schema, layer: notesOf(schema).layer ?? section.layer ?? 'user' }]
    }),
  )
  const lists = analyzers.flatMap((analyzer) =>
    Object.entries(analyzer.lists ?? {}).map(([name, list]): [string, NamedList] => [
      name,
      { ...list, name, section: analyzer, layer: list.layer ?? analyzer.layer ?? 'user' },
    ]),
  )
  return { analyzers, sections, settings: new Map(settings), lists: mapOfUnique(lists, 'list') }
}

export function findSetting(catalogue: Catalogue, key: string): SettingDeclaration {
  const all = [...catalogue.settings.values()]
  const found = all.find((candidate) => candidate.key.toLowerCase() === key.toLowerCase())
  if (found) return found
  const siblings = all.filter((candidate) => candidate.section.id === key.split('.')[0]?.toLowerCase())
  const hint =
    siblings.length > 0
      ? `Try ${siblings.map((sibling) => sibling.key).join(', ')}.`
      : '`postern settings list` shows them all.'
  throw new InputError(`There is no setting "${key}". ${hint}`)
}

export function findList(catalogue: Catalogue, name: string): NamedList {
  const list = catalogue.lists.get(name.toLowerCase())
  if (!list)
    throw new InputError(
      `There is no list "${name}". The lists are ${[...catalogue.lists.keys()].join(', ')}.`,
    )
  return list
}
