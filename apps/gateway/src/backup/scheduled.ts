import { mkdir, readdir, rm } from 'node:fs/promises'
import { hostname } from 'node:os'
import { basename, join } from 'node:path'
import type { BackupStatus } from '@postern/shared'
import { DRAFT } from '../data-folder/files.ts'
import type { BackupRun } from '../database/generated/client.ts'
import { messageOf } from '../errors.ts'
import { nextDigestTime } from '../responses/digest/schedule.ts'
import { tellOperators } from '../responses/notices.ts'
import type { Services } from '../services.ts'
import { writeBackup } from './backup.ts'
import { backupSection } from './section.ts'

type Needs = Pick<Services, 'database' | 'layers' | 'environment' | 'log'>

const BACKUP_LOCK = 7_678_376_002
const RETRY_MS = 3_600_000
const CLOCK_SLACK_MS = 3_600_000
const RUNS_REMEMBERED_MS = 90 * 86_400_000
const NAME = /^postern-\d{8}T\d{9}Z\.backup$/
const REQUEST_KEY = 'backup now'

/** A run from the future was made while the clock was wrong, and must not put off the next. */
const lastRun = ({ database }: Needs): Promise<BackupRun | null> =>
  database.prisma.backupRun.findFirst({
    where: { startedAt: { lt: new Date(Date.now() + CLOCK_SLACK_MS) } },
    orderBy: { startedAt: 'desc' },
  })

async function nextTime(needs: Needs): Promise<Date | undefined> {
  const { enabled, days, times } = await needs.layers.read(backupSection, {})
  if (!enabled) return undefined
  const last = await lastRun(needs)
  if (!last) return new Date()
  if (last.error) return new Date(last.startedAt.getTime() + RETRY_MS)
  return nextDigestTime({ days, times, timeZone: '' }, last.startedAt)
}

/** Touches only files with Postern's own kind of name. */
async function removeAllBut(folder: string, keep: number, newest = ''): Promise<void> {
  const names = (await readdir(folder)).sort()
  const abandoned = names.filter((name) => DRAFT.test(name) && NAME.test(name.replace(DRAFT, '')))
  // One that sorts after the newest was named by a wrong clock, and is the first to go.
  const whole = names.filter((name) => NAME.test(name))
  const old = [...whole.filter((name) => name > newest), ...whole.filter((name) => name <= newest)].slice(
    0,
    -keep,
  )
  for (const name of [...abandoned, ...old]) await rm(join(folder, name))
}

async function attempt(needs: Needs): Promise<BackupRun> {
  const { database, environment } = needs
  const settings = await needs.layers.read(backupSection, {})
  const folder = settings.folder || join(environment.dataDir, 'backups')
  const startedAt = new Date()
  const path = join(folder, `postern-${startedAt.toISOString().replace(/[-:.]/g, '')}.backup`)
  const run = { startedAt, node: hostname(), path }
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 })
    await removeAllBut(folder, Number.POSITIVE_INFINITY)
    const bytes = await writeBackup(database.pool, environment, path)
    await removeAllBut(folder, settings.keep, basename(path))
    return { ...run, bytes, error: null }
  } catch (error) {
    return { ...run, bytes: 0, error: messageOf(error) }
  }
}

async function record(needs: Needs, run: BackupRun): Promise<void> {
  const last = await lastRun(needs)
  // It is tried again every hour, but one mail a day is enough.
  const isToldToday = last?.error && last.startedAt.toDateString() === run.startedAt.toDateString()
  await needs.database.transaction(async (tx) => {
    await tx.backupRun.create({ data: run })
    await tx.backupRun.deleteMany({ where: { startedAt: { lt: new Date(Date.now() - RUNS_REMEMBERED_MS) } } })
    if (run.error && !isToldToday)
      await tellOperators(tx, 'backupFailed', { node: run.node, cause: run.error })
  })
  if (run.error) needs.log.error({ cause: run.error }, 'the backup failed')
  else needs.log.info({ path: run.path, bytes: run.bytes }, 'backup made')
}

/** Undefined if none is due, or another node is making one. */
export async function runScheduledBackup(
  needs: Needs,
  when: 'now' | 'if-due',
): Promise<BackupRun | undefined> {
  const client = await needs.database.pool.connect()
  try {
    if (!(await client.query('SELECT WHERE pg_try_advisory_lock($1)', [BACKUP_LOCK])).rowCount)
      return undefined
    const due = when === 'now' ? new Date() : await nextTime(needs)
    if (!due || due > new Date()) return undefined
    const run = await attempt(needs)
    await record(needs, run)
    return run
  } finally {
    // Closing the connection frees the lock.
    client.release(true)
  }
}

export async function requestBackup({ database }: Needs): Promise<void> {
  await database.pool.query(
    `SELECT graphile_worker.add_job('backup', '{"now":true}', job_key := $1, job_key_mode := 'unsafe_dedupe')`,
    [REQUEST_KEY],
  )
}

export async function backupStatus(needs: Needs): Promise<BackupStatus> {
  const { pool, prisma } = needs.database
  const requests = await pool.query('SELECT FROM graphile_worker.jobs WHERE key = $1', [REQUEST_KEY])
  const runs = await prisma.backupRun.findMany({ orderBy: { startedAt: 'desc' }, take: 20 })
  return {
    nextAt: (await nextTime(needs))?.toISOString() ?? null,
    isUnderWay: Boolean(requests.rowCount),
    runs: runs.map((run) => ({ ...run, startedAt: run.startedAt.toISOString() })),
  }
}
