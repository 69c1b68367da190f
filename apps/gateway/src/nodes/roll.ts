import { hostname } from 'node:os'
import { parseRange } from '@postern/analyzers'
import { type ConnectionOrder, liveConnectionSchema, type NodeState } from '@postern/shared'
import { v7 as newId } from 'uuid'
import { z } from 'zod'
import type { Database, Transaction } from '../database/database.ts'
import { NotFound } from '../errors.ts'
import type { Services } from '../services.ts'
import { readAccessList, replaceAccessList } from '../smtp/access-editing.ts'
import { type Live, steer } from './live.ts'

const BEAT_MS = 1000
/** A node that has nothing new still says so this often, and counts as gone after three such times. */
const QUIET_MS = 10_000
const ORDER = 'order '

const orderSchema = z.object({
  verb: z.enum(['kill', 'allow', 'jail', 'hold', 'resume', 'reload']),
  target: z.string(),
})
type Order = z.infer<typeof orderSchema>

const REPORT = `
  INSERT INTO nodes (id, name, "isHolding", connections) SELECT $1, $2, $3, $4 FROM set_config('synchronous_commit', 'off', true)
  ON CONFLICT (id) DO UPDATE SET "seenAt" = now(), "isHolding" = $3, connections = $4`

export async function listNodes(db: Transaction): Promise<NodeState[]> {
  const rows = await db.$queryRaw<(Omit<NodeState, 'startedAt'> & { startedAt: Date })[]>`
    SELECT id, name, "startedAt", "isHolding", connections FROM nodes
    WHERE "seenAt" > now() - make_interval(secs => ${(3 * QUIET_MS) / 1000}) ORDER BY name, id`
  return rows.map((row) => ({ ...row, startedAt: row.startedAt.toISOString() }))
}

/** Every node hears it, once the transaction commits. */
export async function sendOrder(db: Transaction, order: Order): Promise<void> {
  await db.$executeRaw`SELECT pg_notify('postern_change', ${ORDER + JSON.stringify(order)})`
}

export async function holdNode(db: Transaction, idOrName: string, isHolding: boolean): Promise<void> {
  const nodes = (await listNodes(db)).filter(({ id, name }) => id === idOrName || name === idOrName)
  if (nodes.length === 0) throw new NotFound(`No node "${idOrName}" is running`)
  for (const { id } of nodes) await sendOrder(db, { verb: isHolding ? 'hold' : 'resume', target: id })
}

/** `block` also puts the client first on the access list, as rejected. Returns the client. */
export async function orderConnection(
  database: Database,
  id: string,
  order: ConnectionOrder,
): Promise<string> {
  const connection = (await listNodes(database.prisma))
    .flatMap((node) => node.connections)
    .find((each) => each.id === id)
  if (!connection) throw new NotFound('There is no such connection. It may have ended.')
  await database.transaction(async (tx) => {
    if (order === 'block') {
      const { rules, version } = await readAccessList(tx)
      const first = await tx.tenant.findFirstOrThrow({ orderBy: { id: 'asc' } })
      await replaceAccessList(tx, first.id, {
        rules: [{ action: 'reject', range: parseRange(connection.client) }, ...rules],
        version,
      })
    }
    await sendOrder(tx, { verb: order === 'block' ? 'kill' : order, target: id })
  })
  return connection.client
}

/** Shows this node's connections to the others and to commands, and obeys their orders. Returns the function that stops it. */
export async function joinRoll(
  { database, changes, log }: Pick<Services, 'database' | 'changes' | 'log'>,
  live: Live,
): Promise<() => Promise<void>> {
  const id = newId()
  let last = { state: '', at: 0 }
  let beating: Promise<void> | undefined

  async function beat(): Promise<void> {
    const connections = JSON.stringify(liveConnectionSchema.array().parse([...live.connections.values()]))
    const state = live.isHolding + connections
    if (state === last.state && performance.now() - last.at < QUIET_MS) return
    await database.pool.query(REPORT, [id, hostname(), live.isHolding, connections])
    last = { state, at: performance.now() }
  }

  function obey(topic: string | undefined): void {
    if (!topic?.startsWith(ORDER)) return
    // An order from a newer node may be one that this one does not know.
    const { verb, target = '' } = orderSchema.safeParse(JSON.parse(topic.slice(ORDER.length))).data ?? {}
    if (verb === 'reload') changes.emit('change')
    else if (verb === 'hold' || verb === 'resume')
      live.isHolding = target === id ? verb === 'hold' : live.isHolding
    else if (verb) steer(live, target, verb)
  }

  await database.pool.query(`DELETE FROM nodes WHERE "seenAt" < now() - interval '1 hour'`)
  await beat()
  changes.on('change', obey)
  const timer = setInterval(() => {
    beating ??= beat()
      .catch((error) => log.debug({ err: error }, 'this node could not report itself'))
      .finally(() => {
        beating = undefined
      })
  }, BEAT_MS)
  return async () => {
    clearInterval(timer)
    await beating
    await database.pool.query('DELETE FROM nodes WHERE id = $1', [id]).catch(() => {})
  }
}
