export const RUNS = 3

export const percentile = (list, share) => list.toSorted((a, b) => a - b)[Math.ceil(share * list.length) - 1]
export const median = (list) => percentile(list, 0.5)
export const rounded = (value) => (value >= 100 ? Math.round(value) : Number(value.toPrecision(3)))

export const atLeast = (value, target) => ({ target: `≥ ${target}`, met: value >= target })
export const atMost = (value, target) => ({ target: `≤ ${target}`, met: value <= target })

/** Runs the contestants in turns, so that a change in the machine's speed falls on all. A missing one gets no results. */
export async function inTurns(contestants, runs = RUNS) {
  const results = contestants.map(() => [])
  for (let run = 0; run < runs; run++)
    for (const [index, contestant] of contestants.entries())
      if (contestant) results[index].push(await contestant())
  return results
}

export function besidePeer(figure, own, peers, judge, target) {
  const row = { figure, Postern: rounded(median(own)), runs: own.map(rounded).join(' ') }
  if (peers.length === 0) return row
  const ratio = median(own) / median(peers)
  return { ...row, peer: rounded(median(peers)), ratio: rounded(ratio), ...judge(ratio, target) }
}

export function growthRow(figure, small, large, target) {
  const ratio = large / small
  return {
    figure,
    'from, ms': rounded(small),
    'to, ms': rounded(large),
    ratio: rounded(ratio),
    ...atMost(ratio, target),
  }
}
