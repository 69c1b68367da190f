import { createHash } from 'node:crypto'

/** Chance that follows from a seed, so that a puzzle can be made again instead of being stored. */
export interface Dice {
  between(lowest: number, highest: number): number
  /** So many different items. */
  draw<Item>(items: readonly Item[], count: number): Item[]
}

export function createDice(seed: string): Dice {
  let throws = 0
  const between = (lowest: number, highest: number): number =>
    lowest +
    (createHash('sha256').update(`${seed} ${throws++}`).digest().readUInt32BE() / 2 ** 32) *
      (highest - lowest)
  return {
    between,
    draw(items, count) {
      const rest = [...items]
      return Array.from({ length: count }).flatMap(() => rest.splice(Math.floor(between(0, rest.length)), 1))
    },
  }
}
