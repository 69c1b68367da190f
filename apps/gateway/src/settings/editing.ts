import type { ListEntry, ListHit, WritableLayer } from '@postern/analyzers'
import { z } from 'zod'
import type { Changes } from '../database/changes.ts'
import type { Database, Transaction } from '../database/database.ts'
import type { Prisma } from '../database/generated/client.ts'
import { InputError } from '../errors.ts'
import type { NamedList, SettingDeclaration } from './catalogue.ts'
import type { LayerStore } from './layer-store.ts'
import { INSTALLATION, layerNameOf, mayChange, resolveList, type Scope, shippedLayer } from './layers.ts'

interface Owner {
  layer: string
  tenantId: string | null
  accountId: string | null
}

export interface SettingsEditor {
  set(scope: Scope, declaration: SettingDeclaration, value: unknown): Promise<void>
  /** Goes back to the inherited value. */
  reset(scope: Scope, declaration: SettingDeclaration): Promise<void>
  entries(scope: Scope, list: NamedList): Promise<Map<string, ListHit>>
  /** With `replace`, this layer's other entries go. */
  add(scope: Scope, list: NamedList, entries: readonly ListEntry[], replace?: boolean): Promise<void>
  remove(scope: Scope, list: NamedList, keys: readonly string[]): Promise<void>
  /** Forgets what this layer says of an entry. */
  restore(scope: Scope, list: NamedList, key: string): Promise<void>
}

export function ownerOf({ tenantId, accountId }: Scope): Owner {
  return {
    layer: accountId ?? tenantId ?? INSTALLATION,
    tenantId: tenantId ?? null,
    accountId: accountId ?? null,
  }
}

function requireLayer(scope: Scope, what: string, lowestAllowed: WritableLayer): void {
  if (mayChange(layerNameOf(scope), lowestAllowed)) return
  throw new InputError(`${what} is set for the whole ${lowestAllowed}, not for one ${layerNameOf(scope)}`)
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

export function createSettingsEditor(
  database: Database,
  store: LayerStore,
  changes: Changes,
): SettingsEditor {
  async function change(
    scope: Scope,
    work: (tx: Transaction, owner: Owner) => Promise<unknown>,
  ): Promise<void> {
    const owner = ownerOf(scope)
    await database.transaction((tx) => work(tx, owner))
    // The database's notice comes a moment later; whoever made the change must see it now.
    changes.emit('change', owner.layer)
  }

  async function inherited(scope: Scope, list: NamedList): Promise<Map<string, ListHit>> {
    return resolveList(list, [shippedLayer([list]), ...(await store.layersOf(scope)).slice(0, -1)])
  }

  async function write(
    scope: Scope,
    list: NamedList,
    values: Map<string, string | null>,
    replace: boolean,
  ): Promise<void> {
    requireLayer(scope, `The list ${list.name}`, list.layer)
    const above = await inherited(scope, list)
    // An addition is stored even if it is inherited too, so that it outlives a change above. Only
    // switching an inherited rule back on, or removing what nobody above has, leaves nothing to store.
    const differences = [...values].filter(
      ([key, value]) =>
        (above.get(key)?.value ?? null) !== value || (value !== null && !list.isInheritedReadOnly),
    )
    for (const [key, value] of differences) {
      const entry = above.get(key)
      if (entry && list.kind.isBinding?.(entry))
        throw new InputError(
          `"${key}" is a permanent block of the ${entry.layer}, and cannot be changed here`,
        )
      if (entry && value !== null && list.isInheritedReadOnly)
        throw new InputError(`"${key}" is inherited. Switch it off, or copy it under another name.`)
      if (value !== null && scope.accountId && list.kind.isBinding?.({ key, value }))
        throw new InputError(`"${key}": only a master can set a permanent block`)
    }
    await change(scope, async (tx, owner) => {
      await tx.$executeRaw`DELETE FROM list_entries WHERE layer = ${owner.layer} AND list = ${list.name}
        AND (key IN (SELECT unnest(${[...values.keys()]}::text[])) OR (${replace} AND value IS NOT NULL))`
      await tx.listEntry.createMany({
        data: differences.map(([key, value]) => ({ ...owner, list: list.name, key, value })),
        skipDuplicates: true,
      })
    })
  }

  const entries: SettingsEditor['entries'] = async (scope, list) =>
    resolveList(list, [shippedLayer([list]), ...(await store.layersOf(scope))])

  return {
    entries,
    async set(scope, { key, schema, layer }, value) {
      requireLayer(scope, key, layer)
      const parsed = z.safeParse(schema, value)
      if (!parsed.success) {
        const faults = parsed.error.issues.map((issue) =>
          [issue.path.join('.'), issue.message].filter(Boolean).join(': '),
        )
        throw new InputError(`${key}: ${faults.join('; ')}`)
      }
      // It came from JSON, and a schema only fills in defaults.
      await change(scope, (tx) => storeSetting(tx, scope, key, parsed.data as Prisma.InputJsonValue))
    },
    reset: (scope, { key }) =>
      change(scope, (tx, { layer }) => tx.setting.deleteMany({ where: { layer, key } })),
    add: (scope, list, added, replace = false) =>
      write(scope, list, new Map(added.map(({ key, value }) => [key, value])), replace),
    restore: (scope, list, key) =>
      change(scope, async (tx, { layer }) => {
        const { count } = await tx.listEntry.deleteMany({ where: { layer, list: list.name, key } })
        if (count === 0) throw new InputError(`This layer has not changed "${key}" in the list ${list.name}`)
      }),
    async remove(scope, list, keys) {
      const present = await entries(scope, list)
      const missing = keys.find((key) => !present.has(key))
      if (missing) throw new InputError(`"${missing}" is not in the list ${list.name}`)
      await write(scope, list, new Map(keys.map((key) => [key, null])), false)
    },
  }
}
