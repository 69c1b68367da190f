/** The indexes of the `count` largest values that reach `least`: largest first, and equal ones in their order. */
export function strongest(values: readonly number[], count: number, least: number): number[] {
  const best: number[] = []
  for (let index = 0; index < values.length; index++) {
    const value = values[index] ?? 0
    if (!(value >= least)) continue
    let place = best.length
    for (; place > 0; place--) {
      const ahead = best[place - 1] ?? 0
      if ((values[ahead] ?? 0) >= value) break
      if (place < count) best[place] = ahead
    }
    if (place < count) best[place] = index
  }
  return best
}
