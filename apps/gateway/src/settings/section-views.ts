import { notesOf, type Section } from '@postern/analyzers'
import type { LayerName, SectionSummary, SectionView } from '@postern/shared'
import { NotFound } from '../errors.ts'
import type { Catalogue, NamedList, SettingDeclaration } from './catalogue.ts'
import { type Layer, mayChange, resolveSetting } from './layers.ts'
import { isLocked } from './locks.ts'
import { lastLayerName, ownEntries } from './plan.ts'
import { describe, hideSecrets } from './secret-values.ts'

/** The value in force and its layer, fit to be shown. */
export function shownSetting(
  { key, schema }: SettingDeclaration,
  layers: readonly Layer[],
): { value: unknown; layer: LayerName } {
  const { value, layer } = resolveSetting(key, schema, layers)
  return { value: hideSecrets(schema, value), layer }
}

/** A layer sees only what it may change: a user has no business with the trap addresses. */
function partsOf(
  catalogue: Catalogue,
  section: Section,
  layers: readonly Layer[],
): { settings: SettingDeclaration[]; lists: NamedList[]; hasMoreAbove: boolean } {
  const settings = [...catalogue.settings.values()].filter((each) => each.section === section)
  const lists = [...catalogue.lists.values()].filter((each) => each.section === section)
  const isOurs = ({ layer }: NamedList | SettingDeclaration): boolean =>
    mayChange(lastLayerName(layers), layer)
  return {
    settings: settings.filter(isOurs),
    lists: lists.filter(isOurs),
    hasMoreAbove: ![...settings, ...lists].every(isOurs),
  }
}

function headOf(
  catalogue: Catalogue,
  section: Section,
  layers: readonly Layer[],
): Pick<SectionView, 'id' | 'title' | 'help' | 'isAnalyzer' | 'isLocked'> {
  const { id, title, help } = section
  const isAnalyzer = catalogue.analyzers.some((analyzer) => analyzer.id === id)
  return { id, title, help, isAnalyzer, isLocked: isLocked(layers, section) }
}

export function summariseSections(catalogue: Catalogue, layers: readonly Layer[]): SectionSummary[] {
  const own = layers.at(-1)?.values ?? {}
  return catalogue.sections.flatMap((section) => {
    const { settings, lists } = partsOf(catalogue, section, layers)
    if (settings.length + lists.length === 0) return []
    const names = [
      ...settings.map(({ key, schema }) => `${key} ${notesOf(schema).title}`),
      ...lists.map((list) => list.title),
    ]
    const entries = lists.reduce((sum, list) => sum + ownEntries(list, layers).size, 0)
    const enabled = catalogue.settings.get(`${section.id}.enabled`)
    return {
      ...headOf(catalogue, section, layers),
      isEnabled: !enabled || shownSetting(enabled, layers).value !== false,
      changes: settings.filter(({ key }) => key in own).length + entries,
      keywords: names.join(' '),
    }
  })
}

function pointsOf(
  id: string,
  code: string,
  shipped: number,
  layers: readonly Layer[],
): { value: number; layer: LayerName } {
  const pointsIn = (layer: Layer | undefined): unknown => Object(layer?.values[`${id}.points`])[code]
  const from = layers.findLast((layer) => typeof pointsIn(layer) === 'number')
  return { value: Number(pointsIn(from) ?? shipped), layer: from?.name ?? 'shipped' }
}

export function viewSection(catalogue: Catalogue, layers: readonly Layer[], id: string): SectionView {
  const section = catalogue.sections.find((each) => each.id === id)
  if (!section) throw new NotFound(`There are no settings named "${id}"`)
  const analyzer = catalogue.analyzers.find((each) => each.id === id)
  const { settings, lists, hasMoreAbove } = partsOf(catalogue, section, layers)
  const isPoints = ({ name }: SettingDeclaration): boolean => Boolean(analyzer) && name === 'points'
  const above = layers.slice(0, -1)
  return {
    ...headOf(catalogue, section, layers),
    hasMoreAbove,
    mayChangePoints: settings.some(isPoints),
    settings: settings
      .filter((setting) => !isPoints(setting))
      .map((setting) => ({
        key: setting.key,
        schema: { ...describe(setting.schema) },
        ...shownSetting(setting, layers),
        inherited: shownSetting(setting, above).value,
      })),
    findings: Object.entries(analyzer?.findings ?? {}).map(([code, { points, help }]) => ({
      code,
      help,
      ...pointsOf(id, code, points, layers),
      inherited: pointsOf(id, code, points, above).value,
    })),
    lists: lists.map(({ name, title, help, kind, isSecret = false }) => ({
      name,
      title,
      help,
      example: kind.example,
      isSecret,
    })),
  }
}
