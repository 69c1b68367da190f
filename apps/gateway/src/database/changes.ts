import { EventEmitter } from 'node:events'
import { LRUCache } from 'lru-cache'
import pg from 'pg'

/** The topic for tenants, domains, accounts, aliases, routes and the access list. A layer's topic is its id. */
export const DIRECTORY = 'directory'

/** Emits the topic of what changed, or nothing when anything may have. */
export type Changes = EventEmitter<{ change: [topic?: string] }>

export const createChanges = (): Changes =>
  new EventEmitter<{ change: [topic?: string] }>().setMaxListeners(0)

const RECONNECT_MS = 500
const PING_MS = 10_000

/** Passes on the database's change notices, from any node or command. Returns a function that stops it. */
export async function followChanges(
  connection: pg.ClientConfig,
  changes: Changes,
): Promise<() => Promise<void>> {
  let client: pg.Client | undefined
  let timer: NodeJS.Timeout | undefined

  async function listen(): Promise<void> {
    const current = new pg.Client({ ...connection, query_timeout: PING_MS })
    client = current
    const reconnect = (): void => {
      if (client !== current) return
      client = undefined
      clearTimeout(timer)
      current.end().catch(() => {})
      timer = setTimeout(listen, RECONNECT_MS)
    }
    current.on('error', reconnect).on('notification', ({ payload }) => changes.emit('change', payload))
    try {
      await current.connect()
      await current.query('LISTEN postern_change')
      if (client !== current) return
      // Notices sent while nobody listened are gone.
      changes.emit('change')
      timer = setInterval(() => current.query('SELECT 1').catch(reconnect), PING_MS)
    } catch {
      reconnect()
    }
  }

  await listen()
  return async () => {
    const last = client
    client = undefined
    clearTimeout(timer)
    await last?.end()
  }
}

/** A bounded cache in front of `load`. Keys are dropped by their own topic, or all by `sharedTopic`. */
export function cached<T>(
  changes: Changes,
  options: { max: number; sharedTopic?: string },
  load: (key: string) => Promise<T>,
): (key: string) => Promise<T> {
  const cache = new LRUCache<string, Promise<T>>({ max: options.max })
  changes.on('change', (topic) => {
    if (topic === undefined || topic === options.sharedTopic) cache.clear()
    else cache.delete(topic)
  })
  return (key) => {
    const known = cache.get(key)
    if (known) return known
    const loading = load(key)
    cache.set(key, loading)
    loading.catch(() => cache.peek(key) === loading && cache.delete(key))
    return loading
  }
}
