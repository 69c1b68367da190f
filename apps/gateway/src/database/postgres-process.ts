import { execFileSync, spawn } from 'node:child_process'
import {
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { syncFolder } from '../data-folder/files.ts'
import { binariesFolder, type UnixUser, unprivilegedUser } from './postgres-binaries.ts'

export interface PostgresProcess {
  /** True once it accepts connections; false if it ended first. */
  ready: Promise<boolean>
  ended: Promise<unknown>
  stop(): void
}

/** Stops PostgreSQL when the pipe from its parent closes, however that parent dies. */
const GUARD = 'exec 3<&0; "$@" & p=$!; (read _ <&3; kill -INT $p) & w=$!; wait $p; kill $w 2>/dev/null'

const OPTIONS = [
  'listen_addresses=',
  'unix_socket_directories=.',
  'shared_buffers=64MB',
  'log_checkpoints=off',
  'log_error_verbosity=terse',
  'log_min_error_statement=panic',
]
const LONG_LOG_BYTES = 10_000_000
const ENV = { PATH: process.env.PATH, LC_ALL: 'C' }

export const clusterFolder = (dataDir: string): string => join(dataDir, 'postgres')
export const postgresLog = (dataDir: string): string => join(dataDir, 'logs', 'postgres.log')

/** Through /proc, the unprivileged user reaches its folder without being let into those above it. */
function pathFor(folder: string, user: UnixUser | undefined): string {
  return user && process.platform === 'linux' ? '/proc/self/cwd' : folder
}

/** Made beside its place and then moved in, so that a kill never leaves half a cluster. */
function createCluster(dataDir: string, binaries: string, user: UnixUser | undefined): void {
  const draft = mkdtempSync(join(dataDir, 'postgres-new-'))
  try {
    if (user) chownSync(draft, user.uid, user.gid)
    const args = [
      '-D',
      pathFor(draft, user),
      '--username=postern',
      '--auth=trust',
      '--encoding=UTF8',
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
    ]
    execFileSync(join(binaries, 'initdb'), args, { ...user, cwd: draft, env: ENV, stdio: 'pipe' })
    renameSync(draft, clusterFolder(dataDir))
    syncFolder(dataDir)
  } catch (error) {
    rmSync(draft, { recursive: true, force: true })
    if (!existsSync(clusterFolder(dataDir))) throw error
  }
}

function readLockFile(cluster: string): string {
  try {
    return readFileSync(join(cluster, 'postmaster.pid'), 'utf8')
  } catch {
    return ''
  }
}

/** A long log is set aside at a start, in place of the one before it. */
function openLog(dataDir: string): number {
  const path = postgresLog(dataDir)
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
  if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > LONG_LOG_BYTES) renameSync(path, `${path}.1`)
  return openSync(path, 'a', 0o600)
}

export function startPostgres(dataDir: string, postgresBin?: string): PostgresProcess {
  const cluster = clusterFolder(dataDir)
  const isNew = !existsSync(cluster)
  const owner = isNew ? undefined : statSync(cluster)
  const user = owner && process.getuid?.() === 0 ? { uid: owner.uid, gid: owner.gid } : unprivilegedUser()
  const binaries = binariesFolder(dataDir, user, postgresBin)
  if (isNew) createCluster(dataDir, binaries, user)
  const log = openLog(dataDir)
  const staleLock = readLockFile(cluster)
  const command = [
    join(binaries, 'postgres'),
    '-D',
    pathFor(cluster, user),
    ...OPTIONS.flatMap((option) => ['-c', option]),
  ]
  const child = spawn('sh', ['-c', GUARD, 'sh', ...command], {
    ...user,
    cwd: cluster,
    env: ENV,
    stdio: ['pipe', log, log],
  })
  closeSync(log)
  child.stdin?.on('error', () => {})
  const ended = new Promise((resolve) => child.once('exit', resolve).once('error', resolve))

  async function waitUntilReady(): Promise<boolean> {
    while (child.exitCode === null && child.signalCode === null) {
      const lock = readLockFile(cluster)
      if (lock !== staleLock && /^ready/m.test(lock)) return true
      await sleep(10)
    }
    return false
  }
  return { ready: waitUntilReady(), ended, stop: () => child.stdin?.end() }
}
