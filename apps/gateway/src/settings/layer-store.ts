import { randomUUID } from 'node:crypto'
import { type Section, type SettingsOf, SHIPPED_VERSION } from '@postern/analyzers'
import type { z } from 'zod'
import { type Changes, cached } from '../database/changes.ts'
import type { Database } from '../database/database.ts'
import {
  BUNDLE,
  BUNDLE_VERSION,
  INSTALLATION,
  type Layer,
  layerIdsOf,
  resolveSection,
  type Scope,
} from './layers.ts'

export interface LayerStore {
  /** The stored layers of a scope, highest first. */
  layersOf(scope: Scope): Promise<Layer[]>
  read<Shape extends z.ZodRawShape>(section: Section<Shape>, scope: Scope): Promise<SettingsOf<Shape>>
}

const CACHED_LAYERS = 5000

async function loadLayer({ prisma }: Database, id: string): Promise<Layer> {
  const [settings, entries, tenant] = await Promise.all([
    prisma.setting.findMany({ where: { layer: id }, select: { key: true, value: true } }),
    prisma.listEntry.findMany({ where: { layer: id }, select: { list: true, key: true, value: true } }),
    id === INSTALLATION || id === BUNDLE
      ? null
      : prisma.tenant.findUnique({ where: { id }, select: { domains: { select: { name: true } } } }),
  ])
  const lists: Layer['lists'] = new Map()
  for (const { list, key, value } of entries) lists.set(list, (lists.get(list) ?? new Map()).set(key, value))
  const layer = {
    version: randomUUID(),
    values: Object.fromEntries(settings.map(({ key, value }) => [key, value])),
    lists,
  }
  // After an upgrade, Postern's own lists may be the newer ones.
  if (id === BUNDLE)
    return {
      ...layer,
      name: 'shipped',
      lists: Number(layer.values[BUNDLE_VERSION]) > SHIPPED_VERSION ? lists : new Map(),
    }
  if (tenant)
    return {
      ...layer,
      name: 'tenant',
      organisation: { id, domains: tenant.domains.map((domain) => domain.name) },
    }
  return { ...layer, name: id === INSTALLATION ? 'installation' : 'user' }
}

export function createLayerStore(database: Database, changes: Changes): LayerStore {
  const layerOf = cached(changes, { max: CACHED_LAYERS }, (id) => loadLayer(database, id))
  const layersOf = (scope: Scope): Promise<Layer[]> => Promise.all(layerIdsOf(scope).map(layerOf))
  return { layersOf, read: async (section, scope) => resolveSection(section, await layersOf(scope)) }
}
