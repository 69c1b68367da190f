import { hashText } from './hash.ts'
import type { Label, Model } from './model.ts'

/** A model in the form in which it is asked. Its arrays are shared memory, so threads read one copy. */
export interface SharedModel {
  messages: Record<Label, number>
  totals: Record<Label, number>
  weights: Float32Array
  /** An open-addressed table of the words' hashes; each slot has a good and a spam count. */
  hashes: Uint32Array
  counts: Float32Array
}

export interface Models {
  tenant: SharedModel | undefined
  personal: SharedModel | undefined
}

export function slotOf(hashes: Uint32Array, hash: number): number {
  const mask = hashes.length - 1
  let slot = hash & mask
  while (hashes[slot] !== 0 && hashes[slot] !== hash) slot = (slot + 1) & mask
  return slot
}

export function share({ messages, totals, words, weights }: Model): SharedModel {
  const slots = 2 ** Math.ceil(Math.log2(2 * words.size + 2))
  const shared = {
    messages: { ...messages },
    totals: { ...totals },
    weights: new Float32Array(new SharedArrayBuffer(weights.byteLength)),
    hashes: new Uint32Array(new SharedArrayBuffer(4 * slots)),
    counts: new Float32Array(new SharedArrayBuffer(8 * slots)),
  }
  shared.weights.set(weights)
  for (const [word, { good, spam }] of words) {
    const hash = hashText(word)
    const slot = slotOf(shared.hashes, hash)
    shared.hashes[slot] = hash
    shared.counts.set([good, spam], 2 * slot)
  }
  return shared
}

export function countOf({ hashes, counts }: SharedModel, hash: number, label: Label): number {
  return counts[2 * slotOf(hashes, hash) + (label === 'spam' ? 1 : 0)] ?? 0
}
