import type { Label } from './model.ts'
import { type SharedModel, slotOf } from './shared-model.ts'
import { strongest } from './strongest.ts'

export interface BayesOptions {
  significantWords: number
  unknownProbability: number
  goodBias: number
}

export interface BayesAnswer {
  probability: number
  /** Most significant first. */
  words: { token: string; probability: number }[]
}

/** How many messages the guess for an unknown word is worth. */
const PRIOR_STRENGTH = 0.5
const LEAST_SIGNIFICANCE = 0.15

/** Robinson's estimate, which trusts a rare word less. */
export function wordProbability(
  count: Record<Label, number>,
  totals: Record<Label, number>,
  { unknownProbability, goodBias }: Omit<BayesOptions, 'significantWords'>,
): number {
  const seen = count.good + count.spam
  if (seen === 0) return unknownProbability
  const spamShare = count.spam / Math.max(1, totals.spam)
  const share = spamShare / (spamShare + (goodBias * count.good) / Math.max(1, totals.good))
  return (PRIOR_STRENGTH * unknownProbability + seen * share) / (PRIOR_STRENGTH + seen)
}

/** The chance of a chi-square of 2 × `half` or more, with 2 × `count` degrees of freedom. */
function chiSquareTail(half: number, count: number): number {
  let term = Math.exp(-half)
  let sum = term
  for (let index = 1; index < count; index++) {
    term *= half / index
    sum += term
  }
  return Math.min(1, sum)
}

/** Fisher's method, which answers one half when the words disagree, where a product would pick a side. */
export function classify(
  models: readonly SharedModel[],
  { tokens, hashes }: { tokens: readonly string[]; hashes: Uint32Array },
  options: BayesOptions,
): BayesAnswer {
  const sum = (of: (model: SharedModel) => number): number =>
    models.reduce((total, model) => total + of(model), 0)
  const totals = { good: sum((model) => model.totals.good), spam: sum((model) => model.totals.spam) }
  const probabilities = tokens.map((_, index) => {
    const count = { good: 0, spam: 0 }
    for (const model of models) {
      const slot = slotOf(model.hashes, hashes[index] ?? 0)
      count.good += model.counts[2 * slot] ?? 0
      count.spam += model.counts[2 * slot + 1] ?? 0
    }
    return wordProbability(count, totals, options)
  })
  const significances = probabilities.map((probability) => Math.abs(probability - 0.5))
  const words = strongest(significances, options.significantWords, LEAST_SIGNIFICANCE).map((index) => ({
    token: tokens[index] ?? '',
    probability: probabilities[index] ?? 0.5,
  }))
  if (words.length === 0) return { probability: 0.5, words }
  const tail = (of: (probability: number) => number): number =>
    chiSquareTail(-words.reduce((total, word) => total + Math.log(of(word.probability)), 0), words.length)
  return { probability: (1 + tail((each) => each) - tail((each) => 1 - each)) / 2, words }
}
