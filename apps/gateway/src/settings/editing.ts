import type { ListEntry, ListHit } from '@postern/analyzers'
import type { HostGuard } from '../accounts/host-guard.ts'
import type { Secrets } from '../data-folder/keys.ts'
import type { Changes } from '../database/changes.ts'
import type { Database, Transaction } from '../database/database.ts'
import type { Prisma } from '../database/generated/client.ts'
import { parseHostPort } from '../host-port.ts'
import type { NamedList, SettingDeclaration } from './catalogue.ts'
import type { LayerStore } from './layer-store.ts'
import { INSTALLATION, type Layer, type Scope } from './layers.ts'
import { entriesIn, type Plan, planAdditions, planEntries, planSetting } from './plan.ts'
import { describe, sealSecrets } from './secret-values.ts'

interface Owner {
  layer: string
  tenantId: string | null
  accountId: string | null
}

type Author = { isOperator: boolean }
type StoringNeeds = { secrets: Secrets; hosts: HostGuard }

/** Every change is checked against the layer's rights and locks. */
export interface SettingsEditor {
  /** All of it or nothing. */
  save(scope: Scope, plan: Plan, by: Author): Promise<void>
  /** As the operator. Undefined goes back to the inherited value. */
  set(scope: Scope, declaration: SettingDeclaration, value: unknown): Promise<void>

  entries(scope: Scope, list: NamedList): Promise<Map<string, ListHit>>

  add(scope: Scope, list: NamedList, entries: readonly ListEntry[]): Promise<void>
  remove(scope: Scope, list: NamedList, keys: readonly string[]): Promise<void>
}

export function ownerOf({ tenantId, accountId }: Scope): Owner {
  return {
    layer: accountId ?? tenantId ?? INSTALLATION,
    tenantId: tenantId ?? null,
    accountId: accountId ?? null,
  }
}

export async function storeSetting(
  tx: Transaction,
  scope: Scope,
  key: string,
  value: Prisma.InputJsonValue,
): Promise<void> {
  const owner = ownerOf(scope)
  await tx.setting.upsert({
    where: { layer_key: { layer: owner.layer, key } },
    create: { ...owner, key, value },
    update: { value },
  })
}

export async function storePlan(
  { secrets, hosts }: StoringNeeds,
  tx: Transaction,
  scope: Scope,
  { settings = [], lists = [] }: Plan,
  { isOperator }: Author,
): Promise<void> {
  const owner = ownerOf(scope)
  for (const { setting, value } of settings) {
    const { key, schema } = setting
    const port = describe(schema).hostWithPort
    if (port && scope.tenantId)
      await hosts.admit(
        { tenantId: scope.tenantId, isOperator },
        key,
        value ? [parseHostPort(String(value), port)] : [],
        tx,
      )
    if (value === undefined) await tx.setting.deleteMany({ where: { layer: owner.layer, key } })
    // It came from JSON, and a schema only fills in defaults.
    else
      await storeSetting(tx, scope, key, (await sealSecrets(secrets, schema, value)) as Prisma.InputJsonValue)
  }
  for (const { list, entries } of lists) {
    await tx.$executeRaw`DELETE FROM list_entries WHERE layer = ${owner.layer} AND list = ${list.name}
      AND key IN (SELECT unnest(${[...entries.keys()]}::text[]))`
    const stored = [...entries].filter(([, value]) => value !== undefined)
    // Two arrays, since Prisma takes seconds to build a statement with a row of parameters for each entry.
    await tx.$executeRaw`INSERT INTO list_entries (layer, "tenantId", "accountId", list, key, value)
      SELECT ${owner.layer}, ${owner.tenantId}::uuid, ${owner.accountId}::uuid, ${list.name}, *
      FROM unnest(${stored.map(([key]) => key)}::text[], ${stored.map(([, value]) => value)}::text[])
      ON CONFLICT DO NOTHING`
  }
}

export function createSettingsEditor(
  database: Database,
  store: LayerStore,
  changes: Changes,
  needs: StoringNeeds,
): SettingsEditor {
  async function save(scope: Scope, plan: Plan, by: Author): Promise<void> {
    await database.transaction((tx) => storePlan(needs, tx, scope, plan, by))
    // The database's notice comes a moment later; whoever made the change must see it now.
    changes.emit('change', ownerOf(scope).layer)
  }
  const change = async (scope: Scope, planFor: (layers: Layer[]) => Plan): Promise<void> =>
    save(scope, planFor(await store.layersOf(scope)), { isOperator: true })
  const set: SettingsEditor['set'] = (scope, setting, value) =>
    change(scope, (layers) => ({ settings: [planSetting(layers, setting, value)] }))

  return {
    save,
    set,

    entries: async (scope, list) => entriesIn(list, await store.layersOf(scope)),
    add: (scope, list, added) =>
      change(scope, (layers) => ({ lists: [planAdditions(layers, list, added, false)] })),
    remove: (scope, list, keys) =>
      change(scope, (layers) => ({
        lists: [planEntries(layers, list, new Map(keys.map((key) => [key, null])))],
      })),
  }
}
