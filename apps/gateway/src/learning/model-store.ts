import {
  emptyModel,
  type Model,
  type ModelKind,
  type Ports,
  pruneWords,
  type SharedModel,
  share,
} from '@postern/analyzers'
import { type Changes, cached } from '../database/changes.ts'
import type { Database, Transaction } from '../database/database.ts'
import { compress, decompress } from '../jail/contents.ts'
import { formatModel, MODEL_FORMAT, parseModel } from './model-file.ts'

/** A tenant's model, or with an account that user's personal layer. */
export interface ModelOwner {
  tenantId: string
  accountId?: string | undefined
}

export const layerOf = ({ tenantId, accountId }: ModelOwner): string => accountId ?? tenantId
export const kindOf = ({ accountId }: ModelOwner): ModelKind => (accountId ? 'personal' : 'tenant')
export const today = (): number => Math.floor(Date.now() / 86_400_000)

const TOPIC = 'model '

async function readStored(db: Transaction, layer: string, kind: ModelKind): Promise<Model | undefined> {
  const row = await db.learnedModel.findUnique({ where: { layer } })
  return row ? parseModel((await decompress(row.data)).toString(), kind) : undefined
}

export async function loadModel(db: Transaction, owner: ModelOwner): Promise<Model> {
  return (await readStored(db, layerOf(owner), kindOf(owner))) ?? emptyModel(kindOf(owner))
}

/** Changes to one tenant's models take turns, across all nodes. */
export async function lockModels(tx: Transaction, tenantId: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${TOPIC + tenantId}))`
}

async function announce(tx: Transaction, owner: ModelOwner): Promise<void> {
  await tx.$executeRaw`SELECT pg_notify('postern_change', ${TOPIC + layerOf(owner)})`
}

export async function saveModel(tx: Transaction, owner: ModelOwner, model: Model): Promise<void> {
  pruneWords(model, kindOf(owner))
  const stored = {
    format: MODEL_FORMAT,
    data: new Uint8Array(await compress(Buffer.from(formatModel(model)))),
  }
  const layer = layerOf(owner)
  await tx.learnedModel.upsert({
    where: { layer },
    create: { layer, ...owner, ...stored },
    update: stored,
    select: { layer: true },
  })
  await announce(tx, owner)
}

export function changeModel<T>(
  database: Database,
  owner: ModelOwner,
  change: (model: Model, tx: Transaction) => T | Promise<T>,
): Promise<T> {
  return database.transaction(async (tx) => {
    await lockModels(tx, owner.tenantId)
    const model = await loadModel(tx, owner)
    const result = await change(model, tx)
    await saveModel(tx, owner, model)
    return result
  })
}

/** Resetting a tenant's model resets the personal layers too: they are corrections to it. */
export async function resetModel(database: Database, owner: ModelOwner): Promise<void> {
  await database.transaction(async (tx) => {
    await lockModels(tx, owner.tenantId)
    const owners = await tx.learnedModel.findMany({ where: owner, select: { accountId: true } })
    await tx.pendingLesson.deleteMany({ where: owner })
    await tx.learnedModel.deleteMany({ where: owner })
    for (const { accountId } of owners)
      await announce(tx, { tenantId: owner.tenantId, accountId: accountId ?? undefined })
  })
}

/** A node's copies, which it drops when any node stores a newer one. A tenant's takes up to 10 MB, and a user's 0.7. */
export function createModelPort({ prisma }: Database, changes: Changes): NonNullable<Ports['models']> {
  function cacheOf(
    kind: ModelKind,
    max: number,
  ): (layer: string | undefined) => Promise<SharedModel | undefined> {
    const load = cached(changes, { max }, async (topic) => {
      const model = await readStored(prisma, topic.slice(TOPIC.length), kind)
      return model && share(model)
    })
    return async (layer) => (layer ? load(TOPIC + layer) : undefined)
  }
  const [tenantModel, personalModel] = [cacheOf('tenant', 32), cacheOf('personal', 500)]
  return async (tenantId, accountId) => {
    const [tenant, personal] = await Promise.all([tenantModel(tenantId), personalModel(accountId)])
    return { tenant, personal }
  }
}
