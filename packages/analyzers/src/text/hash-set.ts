/** A set of 32-bit hashes. It is several times as fast as `Set`, and a message fills one with thousands. */
export class HashSet {
  /** Open-addressed. Zero marks an empty slot, so that hash is kept apart. */
  #slots: Int32Array
  #hasZero = false
  #size = 0

  constructor(expected: number) {
    this.#slots = new Int32Array(1 << (33 - Math.clz32(expected | 4)))
  }

  #slotOf(hash: number): number {
    const slots = this.#slots
    const mask = slots.length - 1
    let slot = (hash ^ (hash >>> 15)) & mask
    while (slots[slot] !== 0 && slots[slot] !== hash) slot = (slot + 1) & mask
    return slot
  }

  has(hash: number): boolean {
    return hash === 0 ? this.#hasZero : this.#slots[this.#slotOf(hash)] !== 0
  }

  /** Takes a signed hash, and returns whether it was new. */
  add(hash: number): boolean {
    if (hash === 0) {
      const isNew = !this.#hasZero
      this.#hasZero = true
      return isNew
    }
    const slot = this.#slotOf(hash)
    if (this.#slots[slot] !== 0) return false
    this.#slots[slot] = hash
    if (2 * ++this.#size > this.#slots.length) this.#grow()
    return true
  }

  #grow(): void {
    const old = this.#slots
    this.#slots = new Int32Array(4 * old.length)
    for (const hash of old) if (hash !== 0) this.#slots[this.#slotOf(hash)] = hash
  }
}
