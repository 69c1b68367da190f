import type { SectionView } from '@postern/shared'
import type { UseQueryResult } from '@tanstack/react-query'
import { api } from '../app/api.ts'
import { useGet } from '../app/requests.ts'

export function useTenantSection(id: string): UseQueryResult<SectionView> {
  return useGet<SectionView>(`/layers/tenant/sections/${id}`)
}

/** The server holds each value to its declaration, which `Value` restates. */
export function valueIn<Value>({ id, settings }: SectionView, name: string): Value {
  return settings.find(({ key }) => key === `${id}.${name}`)?.value as Value
}

export function saveForTenant(set: Record<string, unknown>): Promise<void> {
  return api('PATCH', '/layers/tenant', { set })
}
