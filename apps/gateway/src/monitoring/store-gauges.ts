import type { Gauge } from 'prom-client'
import type { Services } from '../services.ts'
import { diskSpace } from './disk.ts'

type MakeGauge = (name: string, help: string, labelNames?: string[]) => Gauge
type Figures = Record<string, number>

const QUEUE = `
  SELECT count(*) FILTER (WHERE state = 'waiting')::int AS waiting, count(*) FILTER (WHERE state = 'failed')::int AS failed,
    coalesce(extract(epoch FROM now() - min("queuedAt") FILTER (WHERE state = 'waiting' AND kind NOT IN ('reply', 'bounce'))), 0)::float AS age,
    (SELECT count(*)::int FROM ldap_directories WHERE "isFailing") AS directories
  FROM deliveries WHERE state IN ('waiting', 'failed')`

const JAIL = `
  SELECT (SELECT count(*)::int FROM recipients WHERE "jailKind" IS NOT NULL) AS entries,
    (SELECT coalesce(sum(octet_length(compressed)), 0)::float FROM contents) AS bytes,
    pg_database_size(current_database())::float AS size`

/** A query rests this many times as long as it took, so that scraping never loads the database. */
const REST = 50
const PATIENCE_MS = 4000

/** What is asked for at a scrape: figures of the whole installation, and of this node's disk. */
export function addStoreGauges(
  { database, environment }: Pick<Services, 'database' | 'environment'>,
  gauge: MakeGauge,
): void {
  /** Undefined while the database is away. A slow query goes on, for a later scrape. */
  function reader(text: string): () => Promise<Figures | undefined> {
    let latest: Figures | undefined
    let asking: Promise<void>
    let restsUntil = 0
    async function ask(): Promise<void> {
      const start = performance.now()
      restsUntil = Number.POSITIVE_INFINITY
      latest = (await database.pool.query<Figures>(text).catch(() => undefined))?.rows[0]
      restsUntil = latest ? performance.now() + REST * (performance.now() - start) : 0
    }
    return async () => {
      if (performance.now() >= restsUntil) asking = ask()
      await Promise.race([asking, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS).unref())])
      return latest
    }
  }
  function show(made: Gauge, read: () => Promise<number | undefined>): void {
    // NaN says "unknown", where zero would say that all is well.
    Object.assign(made, { collect: async () => made.set((await read()) ?? Number.NaN) })
  }
  const [queue, jail] = [reader(QUEUE), reader(JAIL)]
  const figures = [
    ['queue_waiting_deliveries', 'Deliveries that wait.', queue, 'waiting'],
    ['queue_failed_deliveries', 'Deliveries that failed, and are still stored.', queue, 'failed'],
    ['queue_oldest_age_seconds', 'The longest wait, replies and bounces aside.', queue, 'age'],
    ['failing_directories', 'Directories whose last sync failed.', queue, 'directories'],
    ['jail_messages', 'Entries in all jails.', jail, 'entries'],
    ['jail_bytes', 'The compressed size of stored mail, the queue’s included.', jail, 'bytes'],
    ['database_bytes', 'The size of the database.', jail, 'size'],
  ] as const
  for (const [name, help, read, column] of figures)
    show(gauge(name, help), async () => (await read())?.[column])
  show(gauge('database_up', '1 while the database answers.'), async () => Number(Boolean(await queue())))
  show(gauge('disk_free_bytes', 'Room on the data folder’s disk.'), () =>
    diskSpace(environment).then(
      ({ freeBytes }) => freeBytes,
      () => undefined,
    ),
  )
}
