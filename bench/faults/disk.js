import { execFileSync, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, mkdirSync, readlinkSync, rmSync, statfsSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const UNSHARE = ['--mount', '--propagation', 'private']
const mountNamespace = () => readlinkSync('/proc/self/ns/mnt')

export function hasPrivateMounts() {
  const outer = process.env.FAULTS_OUTER_MOUNTS
  return outer !== undefined && outer !== mountNamespace()
}

export function mayHavePrivateMounts() {
  if (process.getuid() !== 0) return false
  return spawnSync('unshare', [...UNSHARE, 'mount', '-t', 'tmpfs', 'trial', tmpdir()]).status === 0
}

/** Runs this same command where no other process sees what it mounts. Resolves to its exit code. */
export async function rerunWithPrivateMounts() {
  const env = { ...process.env, FAULTS_OUTER_MOUNTS: mountNamespace() }
  const child = spawn('unshare', [...UNSHARE, ...process.argv], { env, stdio: 'inherit' })
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => child.kill(signal))
  const [code] = await once(child, 'exit')
  return code ?? 1
}

/** A tmpfs of the run's own. It takes only as much memory as it holds. */
export function mountDisk(path, megabytes) {
  if (!hasPrivateMounts()) throw new Error('The disk is mounted only in a private namespace')
  const filler = join(path, 'filler')
  const resize = (size) => execFileSync('mount', ['-o', `remount,size=${size}m`, path])
  mkdirSync(path)
  execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m,mode=700`, 'postern-faults', path])
  return {
    fill() {
      const { blocks, bfree, bsize } = statfsSync(path)
      // The margin is for a log segment that PostgreSQL may add meanwhile.
      resize(Math.ceil(((blocks - bfree) * bsize) / 2 ** 20) + 40)
      try {
        for (;;) appendFileSync(filler, Buffer.alloc(2 ** 20))
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error
      }
    },
    free() {
      rmSync(filler)
      resize(megabytes)
    },
    close: () => execFileSync('umount', ['--lazy', path]),
  }
}
