import { PrismaPg } from '@prisma/adapter-pg'
import pg from 'pg'
import type { Environment } from '../environment.ts'
import { InputError, messageOf } from '../errors.ts'
import { startEmbedded } from './embedded.ts'
import { type Prisma, PrismaClient } from './generated/client.ts'
import { migrate } from './migrate.ts'

export type Transaction = Prisma.TransactionClient

export interface Database {
  prisma: PrismaClient
  /** Prisma's, for plain SQL. */
  pool: pg.Pool
  /** For the statements on the path of every message, which so never wait behind a search or an import. */
  mailPool: pg.Pool
  connection: pg.ClientConfig
  transaction<T>(work: (tx: Transaction) => Promise<T>): Promise<T>
  close(): Promise<void>
}

/** Prisma's own five seconds are too few for a large import. */
const TRANSACTION_LIMITS = { maxWait: 30_000, timeout: 30 * 60_000 }

/**
 * Each of the mail's statements finds a few rows by their keys. Left to itself, the planner reads whole
 * tables while they are nearly empty, and keeps that plan while a burst of mail fills them.
 */
const BY_KEYS = `SET enable_seqscan = off; SET enable_hashjoin = off; SET enable_mergejoin = off; SET jit = off;
  SET plan_cache_mode = force_generic_plan`

/** A server may be set to confirm a commit before it is on disk. The 250 must not rest on that. */
const DURABLY = `SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'`

export function createPool(config: pg.PoolConfig): pg.Pool {
  const pool = new pg.Pool(config)
  // A broken connection fails the query that uses it. Unheard, its error event would end the process.
  pool.on('error', () => {})
  pool.on('connect', (client) => client.on('error', () => {}))
  return pool
}

/** Backup and restore pass a `prepare` of their own, since they must find the schema as it is. */
export async function openDatabase(
  { databaseUrl, dataDir, postgresBin }: Environment,
  prepare: (pool: pg.Pool) => Promise<unknown> = migrate,
): Promise<Database> {
  const embedded = databaseUrl ? undefined : await startEmbedded(dataDir, postgresBin)
  const connection = {
    ...(embedded?.connection ?? { connectionString: databaseUrl }),
    connectionTimeoutMillis: 15_000,
    keepAlive: true,
  }
  const pool = createPool({ ...connection, max: 10, onConnect: (client) => client.query(DURABLY) })
  const mailPool = createPool({
    ...connection,
    max: 5,
    onConnect: (client) => client.query(`${BY_KEYS}; ${DURABLY}`),
  })
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool) })
  async function close(): Promise<void> {
    await prisma.$disconnect()
    await Promise.all([pool.end(), mailPool.end()])
    await embedded?.release()
  }
  try {
    await prepare(pool)
  } catch (error) {
    await close()
    if (error instanceof InputError) throw error
    throw new InputError(
      `Cannot open the database ${embedded ? `in ${dataDir}` : 'at DATABASE_URL'}: ${messageOf(error)}`,
    )
  }
  return {
    prisma,
    pool,
    mailPool,
    connection,
    close,
    transaction: (work) => prisma.$transaction(work, TRANSACTION_LIMITS),
  }
}
