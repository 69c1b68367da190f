import {
  type Imprint,
  isReady,
  type Label,
  type Model,
  marginOf,
  personalVector,
  type Sample,
  type SharedModel,
  share,
  signOf,
  type Teaching,
  teach,
  unteach,
  vectorOf,
} from '@postern/analyzers'
import type { Transaction } from '../database/database.ts'
import { layerOf, loadModel, type ModelOwner, saveModel, today } from './model-store.ts'

/** A heavier word on a message replaces a lighter one, and never the other way round. */
export const TEACHER_WEIGHTS = { automatic: 0.25, user: 0.5, master: 1 } as const
export type Teacher = keyof typeof TEACHER_WEIGHTS

export interface Assignment {
  sample: Pick<Sample, 'id' | 'features'>
  label: Label
  teacher: Teacher
}

const PERSONAL_WEIGHT = 3
/** A personal layer aims this much past the usual margin, so that it carries over to similar mail. */
const PERSONAL_REACH = 1
/** A user cannot teach the whole tenant what its model is this sure is wrong: that is taste. */
const SURE = 0.5

function teachingOf(
  { sample: { features }, label, teacher }: Assignment,
  tenant: SharedModel | undefined,
): Teaching {
  if (!tenant) return { features, label, weight: TEACHER_WEIGHTS[teacher] }
  const base = marginOf(tenant.weights, vectorOf(features)) - signOf(label) * PERSONAL_REACH
  return {
    features,
    label,
    weight: PERSONAL_WEIGHT,
    personal: { vector: personalVector(features, tenant), base },
  }
}

function isMereTaste(model: Model, { sample, label, teacher }: Assignment): boolean {
  return (
    teacher === 'user' &&
    isReady(model.messages) &&
    signOf(label) * marginOf(model.weights, vectorOf(sample.features)) < -SURE
  )
}

/** The last word on each message, of those with the most weight. */
function decisive(assignments: readonly Assignment[]): Assignment[] {
  const byWeight = assignments.toSorted((a, b) => TEACHER_WEIGHTS[a.teacher] - TEACHER_WEIGHTS[b.teacher])
  return [...new Map(byWeight.map((assignment) => [assignment.sample.id, assignment])).values()]
}

/** Teaches one model, and returns how many messages were new to it. The caller holds the tenant's lock. */
export async function train(
  tx: Transaction,
  owner: ModelOwner,
  assignments: readonly Assignment[],
  /** The tenant's model, if the caller has it loaded. */
  loaded?: SharedModel,
): Promise<number> {
  const layer = layerOf(owner)
  const model = await loadModel(tx, owner)
  const tenant = owner.accountId
    ? (loaded ?? share(await loadModel(tx, { tenantId: owner.tenantId })))
    : undefined
  const stored = await tx.imprint.findMany({
    where: { layer, sample: { in: assignments.map(({ sample }) => sample.id) } },
  })
  const earlier = new Map(
    stored.map(({ sample, label, weight, step }): [string, Imprint] => [
      sample,
      { label: label === 'spam' ? 'spam' : 'good', weight, step },
    ]),
  )

  const changed = decisive(assignments)
    .map((assignment) => ({
      assignment,
      teaching: teachingOf(assignment, tenant),
      before: earlier.get(assignment.sample.id),
    }))
    .filter(
      ({ teaching, before }) =>
        !before ||
        teaching.weight > before.weight ||
        (teaching.weight === before.weight && teaching.label !== before.label),
    )
  if (changed.length === 0) return 0
  for (const { teaching, before } of changed) if (before) unteach(model, teaching, before, today())
  const taught = changed.filter(({ assignment }) => tenant || !isMereTaste(model, assignment))
  const imprints = teach(
    model,
    taught.map(({ teaching }) => teaching),
    today(),
  )

  await saveModel(tx, owner, model)
  await tx.imprint.deleteMany({
    where: { layer, sample: { in: changed.map(({ assignment }) => assignment.sample.id) } },
  })
  await tx.imprint.createMany({
    data: imprints.map((imprint, index) => ({
      layer,
      sample: taught[index]?.assignment.sample.id ?? '',
      ...imprint,
    })),
  })
  return taught.length
}
