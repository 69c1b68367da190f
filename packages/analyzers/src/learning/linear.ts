import type { Features } from './features.ts'
import { hashText } from './hash.ts'

/** A message as a vector of length one: groups of hashes, each with the value that all its members have. */
export type Vector = { hashes: Uint32Array; value: number }[]

/** The share of the vector's squared length that the words, the header and the text each get. */
const SHARES = [0.5, 0.25, 0.25]
/** A group counts as at least this large, so that a message of three words is not all about them. */
const SMALLEST_GROUP = [60, 300, 300]

export function vectorOf({ tokens, grams }: Features): Vector {
  return [tokens.map(hashText), ...grams].map((hashes, group) => ({
    hashes: new Uint32Array(hashes),
    value: Math.sqrt((SHARES[group] ?? 0) / Math.max(hashes.length, SMALLEST_GROUP[group] ?? 1)),
  }))
}

/** Above zero is spam. Training aims for at least 1 either way. The number of weights is a power of two. */
export function marginOf(weights: Float32Array, vector: Vector): number {
  const mask = weights.length - 1
  let margin = 0
  for (const { hashes, value } of vector) {
    let sum = 0
    for (let at = 0; at < hashes.length; at++) sum += weights[(hashes[at] ?? 0) & mask] ?? 0
    margin += sum * value
  }
  return margin
}

/** Adds `step` times the vector. The opposite step undoes it. */
export function move(weights: Float32Array, vector: Vector, step: number): void {
  const mask = weights.length - 1
  for (const { hashes, value } of vector) {
    for (const hash of hashes) weights[hash & mask] = (weights[hash & mask] ?? 0) + step * value
  }
}

export function squaredLength(vector: Vector): number {
  return vector.reduce((sum, { hashes, value }) => sum + hashes.length * value * value, 0)
}
