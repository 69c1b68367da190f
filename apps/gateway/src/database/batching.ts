export interface Batching<Item> {
  /** Under load, the least time from one batch to the next: a little waiting buys fewer and larger ones. */
  gapMs?: number
  bytesOf?(item: Item): number
  /** Whether one item may have caused this error, and nothing was written. Then each is tried by itself. */
  mayBeOnesFault?(error: unknown): boolean
}

interface Waiting<Item, Result> {
  item: Item
  resolve(result: Result): void
  reject(error: unknown): void
}

const MOST_ITEMS = 200
const MOST_BYTES = 4 * 1024 * 1024
/** A batch that waits for a lock, or carries a large message, holds up the next one only this long. */
const PATIENCE_MS = 100

/**
 * Turns many small statements into a few larger ones. When all is quiet an item goes at once; those that
 * come while a batch is away go together in the next. `run` answers in the order of its items.
 */
export function batched<Item, Result = void>(
  run: (items: Item[]) => Promise<Result[]>,
  { gapMs = 0, bytesOf = () => 0, mayBeOnesFault = () => false }: Batching<Item> = {},
): (item: Item) => Promise<Result> {
  const queue: Waiting<Item, Result>[] = []
  let isRunning = false

  async function settle(batch: Waiting<Item, Result>[]): Promise<void> {
    try {
      const results = await run(batch.map(({ item }) => item))
      // As long as the batch, by the contract above.
      for (const [index, { resolve }] of batch.entries()) resolve(results[index] as Result)
    } catch (error) {
      if (batch.length > 1 && mayBeOnesFault(error)) for (const each of batch) await settle([each])
      else for (const { reject } of batch) reject(error)
    }
  }

  function takeBatch(): Waiting<Item, Result>[] {
    let bytes = 0
    const end = queue.findIndex(({ item }, index) => {
      bytes += bytesOf(item)
      return index === MOST_ITEMS || (index > 0 && bytes > MOST_BYTES)
    })
    return queue.splice(0, end < 0 ? queue.length : end)
  }

  function startNext(): void {
    isRunning = queue.length > 0
    if (!isRunning) return
    const started = performance.now()
    let isOverdue = false
    const patience = setTimeout(() => {
      isOverdue = true
      startNext()
    }, PATIENCE_MS + gapMs)
    const batch = takeBatch()
    void settle(batch).then(() => {
      if (isOverdue) return
      clearTimeout(patience)
      const rest = gapMs - (performance.now() - started)
      const isUnderLoad = batch.length > 1 || queue.length > 0
      if (isUnderLoad && rest >= 1 && queue.length < MOST_ITEMS) setTimeout(startNext, rest)
      else setImmediate(startNext)
    })
  }

  return (item) =>
    new Promise((resolve, reject) => {
      queue.push({ item, resolve, reject })
      if (isRunning) return
      isRunning = true
      // Whatever else has come in this turn of the event loop goes along.
      setImmediate(startNext)
    })
}

/** The server refused the statement for its data or a deadlock, and so wrote nothing. A lost connection is not this. */
export function isRefusedStatement(error: unknown): boolean {
  return error instanceof Error && 'code' in error && /^(22|23|40|54|P0)...$/.test(String(error.code))
}
