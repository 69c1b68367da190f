import { setTimeout as sleep } from 'node:timers/promises'

const ended = new AbortController()

/** Ends every wait, now and later, with this error. */
export const abandon = (error) => ended.abort(error)

export async function pause(seconds) {
  await sleep(seconds * 1000)
  ended.signal.throwIfAborted()
}

/** Resolves to the first true result. A look that throws counts as "not yet", since the database comes and goes. */
export async function until(what, look, { seconds = 120, every = 0.05 } = {}) {
  let lastError = ''
  for (const end = performance.now() + seconds * 1000; performance.now() < end; await pause(every)) {
    try {
      const result = await look()
      if (result) return result
    } catch (error) {
      lastError = ` (${error.message})`
    }
  }
  throw new Error(`Waited ${seconds} s in vain for ${what}${lastError}`)
}

/** Waits until a count has risen by `more`. */
export function untilMore(what, count, more = 1) {
  const wanted = count() + more
  return until(what, () => count() >= wanted)
}
