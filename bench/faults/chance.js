import { createHash } from 'node:crypto'

/** Choices that depend only on the seed and the purpose, and so not on the order in which things happen. */
export function chanceFor(seed, purpose) {
  let draws = 0
  const fraction = () =>
    createHash('sha1').update(`${seed} ${purpose} ${draws++}`).digest().readUInt32BE() / 2 ** 32
  const below = (count) => Math.floor(fraction() * count)
  return {
    fraction,
    below,
    pick: (items) => items[below(items.length)],
    shuffle: (items) =>
      items
        .map((item) => ({ item, place: fraction() }))
        .sort((a, b) => a.place - b.place)
        .map(({ item }) => item),
  }
}
