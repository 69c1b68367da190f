import { randomUUID } from 'node:crypto'
import { type Section, type SettingsOf, SHIPPED_VERSION } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { Logger } from 'pino'
import type { z } from 'zod'
import type { Secrets } from '../data-folder/keys.ts'
import { type Changes, cached, DIRECTORY } from '../database/changes.ts'
import type { Database } from '../database/database.ts'
import type { Catalogue } from './catalogue.ts'
import {
  BUNDLE,
  BUNDLE_VERSION,
  INSTALLATION,
  type Layer,
  layerIdsOf,
  resolveSection,
  type Scope,
} from './layers.ts'
import { lockedBy, withoutLocked } from './locks.ts'
import { openSecrets } from './secret-values.ts'

export interface LayerStore {
  /** The stored layers of a scope, highest first. A user's comes without the sections that are locked for them. */
  layersOf(scope: Scope): Promise<Layer[]>
  read<Shape extends z.ZodRawShape>(section: Section<Shape>, scope: Scope): Promise<SettingsOf<Shape>>
}

interface Needs {
  database: Database
  changes: Changes
  catalogue: Catalogue
  secrets: Secrets
  log: Logger
}

const CACHED_LAYERS = 5000

async function loadValues(
  { database, catalogue, secrets, log }: Needs,
  layer: string,
): Promise<Layer['values']> {
  const values: Layer['values'] = {}
  for (const { key, value } of await database.prisma.setting.findMany({ where: { layer } })) {
    const schema = catalogue.settings.get(key)?.schema
    try {
      values[key] = schema ? await openSecrets(secrets, schema, value) : value
    } catch (error) {
      // A lost key must not stop the mail.
      log.error({ err: error, key }, 'a secret setting cannot be read, and is ignored')
    }
  }
  return values
}

async function loadLayer(needs: Needs, id: string): Promise<Layer> {
  const { prisma } = needs.database
  const [values, entries, tenant] = await Promise.all([
    loadValues(needs, id),
    prisma.listEntry.findMany({ where: { layer: id }, select: { list: true, key: true, value: true } }),
    id === INSTALLATION || id === BUNDLE
      ? null
      : prisma.tenant.findUnique({ where: { id }, select: { domains: { select: { name: true } } } }),
  ])
  const lists: Layer['lists'] = new Map()
  for (const { list, key, value } of entries) lists.set(list, (lists.get(list) ?? new Map()).set(key, value))
  const layer = {
    version: randomUUID(),
    values,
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

export function createLayerStore(needs: Needs): LayerStore {
  const { database, changes, catalogue } = needs
  const layerOf = cached(changes, { max: CACHED_LAYERS }, (id) => loadLayer(needs, id))
  const isMaster = cached(
    changes,
    { max: CACHED_LAYERS, sharedTopic: DIRECTORY },
    async (id) => (await database.prisma.account.count({ where: { id, type: AccountType.master } })) > 0,
  )

  async function layersOf(scope: Scope): Promise<Layer[]> {
    const layers = await Promise.all(layerIdsOf(scope).map(layerOf))
    const [own, locked] = [layers.at(-1), lockedBy(layers)]
    if (!own || !scope.accountId || locked.length === 0 || (await isMaster(scope.accountId))) return layers
    return layers.with(-1, withoutLocked(catalogue, own, locked))
  }
  return { layersOf, read: async (section, scope) => resolveSection(section, await layersOf(scope)) }
}
