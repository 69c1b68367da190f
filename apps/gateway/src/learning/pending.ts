import { fileUnder, pruneWords, share } from '@postern/analyzers'
import { LRUCache } from 'lru-cache'
import { v7 as uuid } from 'uuid'
import type { Database, Transaction } from '../database/database.ts'
import { compress, decompress } from '../jail/contents.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { changeModel, kindOf, layerOf, loadModel, lockModels, type ModelOwner, today } from './model-store.ts'
import { learningSection } from './section.ts'
import { type Assignment, train } from './training.ts'

const BATCH = 500
/** Saving a model is costly, so automatic lessons are gathered for a while. A person expects theirs to act at once. */
const WAIT_SECONDS = { automatic: 30, person: 0 }
/** More automatic lessons than this between two savings add little, and a flood must not fill the table. */
const MOST_WAITING = 300
const MOST_IMPRINTS = 100_000

/** Gives no row if there was no room. */
const QUEUE = `
  WITH added AS (
    INSERT INTO pending_lessons (id, "tenantId", "accountId", teacher, label, sample)
    SELECT $1::uuid, $2::uuid, $3::uuid, $4::text, $5::text, $6::bytea
    WHERE $4::text <> 'automatic'
      OR (SELECT count(*) FROM pending_lessons WHERE "tenantId" = $2::uuid AND label = $5::text) < ${MOST_WAITING}
    RETURNING "tenantId")
  SELECT graphile_worker.add_job('learn', json_build_object('tenantId', "tenantId"), job_key := $7::text,
    job_key_mode := 'preserve_run_at', run_at := now() + make_interval(secs => $8::int))
  FROM added`

/** The tenants and labels that had no room a moment ago. In a flood, that spares nearly every message a query. */
const full = new LRUCache<string, true>({ max: 1000, ttl: 5000 })

/** Stores a lesson, for the tenant's model and any personal layer, and schedules its teaching. */
export async function queueLesson(
  db: Transaction,
  { tenantId, accountId }: ModelOwner,
  { sample: { id, features }, label, teacher }: Assignment,
): Promise<void> {
  const urgency = teacher === 'automatic' ? 'automatic' : 'person'
  if (urgency === 'automatic' && full.has(tenantId + label)) return
  const sample = await compress(Buffer.from(JSON.stringify({ id, features })))
  const row = [uuid(), tenantId, accountId ?? null, teacher, label, sample]
  const added = await db.$executeRawUnsafe(
    QUEUE,
    ...row,
    `learn ${urgency} ${tenantId}`,
    WAIT_SECONDS[urgency],
  )
  if (added === 0) full.set(tenantId + label, true)
}

export async function teachPending(database: Database, tenantId: string): Promise<void> {
  const taught = await database.transaction(async (tx) => {
    await lockModels(tx, tenantId)
    const rows = await tx.pendingLesson.findMany({ where: { tenantId }, orderBy: { id: 'asc' }, take: BATCH })
    const all: Assignment[] = []
    const personal = new Map<string, Assignment[]>()
    for (const { sample, label, teacher, accountId } of rows) {
      // Only `queueLesson` writes these rows.
      const assignment = {
        sample: JSON.parse((await decompress(sample)).toString()),
        label,
        teacher,
      } as Assignment
      all.push(assignment)
      if (accountId) fileUnder(personal, accountId, assignment)
    }
    if (all.length > 0) await train(tx, { tenantId }, all)
    const shared = personal.size > 0 ? share(await loadModel(tx, { tenantId })) : undefined
    for (const [accountId, assignments] of personal)
      await train(tx, { tenantId, accountId }, assignments, shared)
    await tx.pendingLesson.deleteMany({ where: { id: { in: rows.map((row) => row.id) } } })
    return rows.length
  })
  if (taught === BATCH) await teachPending(database, tenantId)
}

/** Forgets old words, and old imprints past the bound. Returns how many words went. */
export async function expireWords(
  database: Database,
  layers: LayerStore,
  owner: ModelOwner,
): Promise<number> {
  const { rareWordDays, wordDays } = await layers.read(learningSection, { tenantId: owner.tenantId })
  return changeModel(database, owner, async (model, tx) => {
    await tx.$executeRaw`DELETE FROM imprints WHERE ctid IN (SELECT ctid FROM imprints WHERE layer = ${layerOf(owner)} ORDER BY at DESC OFFSET ${MOST_IMPRINTS})`
    return pruneWords(
      model,
      kindOf(owner),
      ({ good, spam, day }) => today() - day > (good + spam <= 1 ? rareWordDays : wordDays),
    )
  })
}

export async function expireAllWords(database: Database, layers: LayerStore): Promise<void> {
  for (const { tenantId, accountId } of await database.prisma.learnedModel.findMany({
    select: { tenantId: true, accountId: true },
  })) {
    await expireWords(database, layers, { tenantId, accountId: accountId ?? undefined })
  }
}
