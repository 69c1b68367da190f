import type { Features } from './features.ts'
import { mix } from './hash.ts'
import { marginOf, move, squaredLength, type Vector, vectorOf } from './linear.ts'

export type Label = 'good' | 'spam'

export interface WordCount {
  good: number
  spam: number
  /** When it was last taught, in days since 1970. */
  day: number
}

/** What both learners know, in the form in which it is taught. */
export interface Model {
  /** How many messages it has learned. */
  messages: Record<Label, number>
  /** The same, each by its weight: what the words' counts are shares of. */
  totals: Record<Label, number>
  words: Map<string, WordCount>
  weights: Float32Array
}

export const MODEL_SIZES = {
  tenant: { weights: 2 ** 20, words: 200_000 },
  personal: { weights: 2 ** 16, words: 10_000 },
} as const
export type ModelKind = keyof typeof MODEL_SIZES

/** Each learner abstains until it has seen this many messages of each kind. */
export const READY_AT = 100

/** What teaching one message did, which is all that undoing it needs besides its features. */
export interface Imprint {
  label: Label
  weight: number
  step: number
}

export interface Teaching {
  features: Features
  label: Label
  /** 1 for a message that a person vouches for. It scales the word counts, and bounds the linear step. */
  weight: number
  /** For a personal layer: what it sees of the message, and the margin that it adds to. */
  personal?: { vector: Vector; base: number } | undefined
}

const LARGEST_STEP = 4
/** More passes fit a batch no better. */
const PASSES = 4

export function emptyModel(kind: ModelKind): Model {
  return {
    messages: { good: 0, spam: 0 },
    totals: { good: 0, spam: 0 },
    words: new Map(),
    weights: new Float32Array(MODEL_SIZES[kind].weights),
  }
}

export function isReady({ good, spam }: Record<Label, number>): boolean {
  return good >= READY_AT && spam >= READY_AT
}

export const signOf = (label: Label): number => (label === 'spam' ? 1 : -1)

function countWords(model: Model, { tokens }: Features, label: Label, weight: number, day: number): void {
  model.messages[label] = Math.max(0, model.messages[label] + Math.sign(weight))
  model.totals[label] = Math.max(0, model.totals[label] + weight)
  for (const token of tokens) {
    const count = model.words.get(token) ?? { good: 0, spam: 0, day }
    count[label] = Math.max(0, count[label] + weight)
    count.day = day
    if (count.good + count.spam > 1e-6) model.words.set(token, count)
    else model.words.delete(token)
  }
}

/** One step of dual coordinate descent for a linear SVM. A message that is well classified already changes nothing. */
function adjust(model: Model, vector: Vector, imprint: Imprint, base: number): void {
  const sign = signOf(imprint.label)
  const shortfall = 1 - sign * (base + marginOf(model.weights, vector))
  const step = Math.max(
    0,
    Math.min(LARGEST_STEP * imprint.weight, imprint.step + shortfall / Math.max(squaredLength(vector), 0.5)),
  )
  if (step !== imprint.step) move(model.weights, vector, sign * (step - imprint.step))
  imprint.step = step
}

/** Teaches both learners, and returns an imprint for each message. */
export function teach(model: Model, teachings: readonly Teaching[], day: number): Imprint[] {
  const lessons = teachings.map(({ features, label, weight, personal }) => {
    countWords(model, features, label, weight, day)
    return {
      vector: personal?.vector ?? vectorOf(features),
      base: personal?.base ?? 0,
      imprint: { label, weight, step: 0 },
    }
  })
  for (let pass = 0; pass < PASSES; pass++) {
    // A fixed shuffle: a batch that is sorted by label would otherwise be known mostly by its end.
    const order = lessons
      .map((lesson, index) => ({ lesson, rank: mix(index * PASSES + pass + 1) }))
      .sort((a, b) => a.rank - b.rank)
    for (const { lesson } of order) adjust(model, lesson.vector, lesson.imprint, lesson.base)
  }
  return lessons.map((lesson) => lesson.imprint)
}

export function unteach(
  model: Model,
  { features, personal }: Pick<Teaching, 'features' | 'personal'>,
  { label, weight, step }: Imprint,
  day: number,
): void {
  countWords(model, features, label, -weight, day)
  move(model.weights, personal?.vector ?? vectorOf(features), -signOf(label) * step)
}

/** Drops the words that `shouldGo` names, and then the rarest and oldest past the bound. Returns how many went. */
export function pruneWords(
  model: Model,
  kind: ModelKind,
  shouldGo: (count: WordCount) => boolean = () => false,
): number {
  const before = model.words.size
  for (const [word, count] of model.words) if (shouldGo(count)) model.words.delete(word)
  const excess = model.words.size - MODEL_SIZES[kind].words
  const worthOf = ({ good, spam, day }: WordCount): number => Math.min(good + spam, 5) * 1e6 + day
  const weakest =
    excess > 0 ? [...model.words].sort(([, a], [, b]) => worthOf(a) - worthOf(b)).slice(0, excess) : []
  for (const [word] of weakest) model.words.delete(word)
  return before - model.words.size
}

/** Word counts add up. Weights are averaged, by how many messages stand behind each side. */
export function mergeInto(model: Model, other: Model): void {
  const sizeOf = ({ messages }: Model): number => messages.good + messages.spam
  const share = sizeOf(other) / Math.max(1, sizeOf(model) + sizeOf(other))
  if (other.weights.length === model.weights.length)
    model.weights = model.weights.map((weight, at) => weight + share * ((other.weights[at] ?? 0) - weight))
  for (const label of ['good', 'spam'] as const) {
    model.messages[label] += other.messages[label]
    model.totals[label] += other.totals[label]
  }
  for (const [word, { good, spam, day }] of other.words) {
    const own = model.words.get(word) ?? { good: 0, spam: 0, day }
    model.words.set(word, { good: own.good + good, spam: own.spam + spam, day: Math.max(own.day, day) })
  }
}
