import type { FieldSchema, SectionView } from '@postern/shared'
import type { UseQueryResult } from '@tanstack/react-query'
import { api } from '../app/api.ts'
import { useGet } from '../app/requests.ts'

export const useTenantSection = (id: string): UseQueryResult<SectionView> =>
  useGet(`/layers/tenant/sections/${id}`)

export function settingOf(
  { id, settings }: SectionView,
  name: string,
): { value: unknown; inherited: unknown; labels: { name: string; label?: string; description?: string } } {
  const setting = settings.find(({ key }) => key === `${id}.${name}`)
  const schema: FieldSchema = setting?.schema ?? {}
  const labels = { name, label: schema.title ?? name, description: schema.description ?? '' }
  return { value: setting?.value, inherited: setting?.inherited, labels }
}

/** Stores only what changed, and nothing where the inherited value is wanted. */
export function saveSection(section: SectionView, values: Record<string, unknown>): Promise<void> {
  const changed = section.settings
    .map((setting) => ({ ...setting, wanted: values[setting.key.slice(section.id.length + 1)] }))
    .filter(({ wanted, value }) => wanted !== undefined && wanted !== value)
  return api('PATCH', '/layers/tenant', {
    set: Object.fromEntries(
      changed.filter((each) => each.wanted !== each.inherited).map((each) => [each.key, each.wanted]),
    ),
    reset: changed.filter((each) => each.wanted === each.inherited).map(({ key }) => key),
  })
}

/** The server holds each value to its declaration, which `Value` restates. */
export function valueIn<Value>({ id, settings }: SectionView, name: string): Value {
  return settings.find(({ key }) => key === `${id}.${name}`)?.value as Value
}

export function saveForTenant(set: Record<string, unknown>): Promise<void> {
  return api('PATCH', '/layers/tenant', { set })
}
