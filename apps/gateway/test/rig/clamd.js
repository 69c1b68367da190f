import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

export const TEST_VIRUS = 'a harmless string that only the tests call a virus'

/** A real clamd whose whole database is one signature of ours. */
export async function startClamd(folder) {
  const socket = join(folder, 'clamd.sock')
  rmSync(socket, { force: true })
  mkdirSync(join(folder, 'signatures'), { recursive: true })
  writeFileSync(
    join(folder, 'signatures/test.ndb'),
    `Postern.Test:0:*:${Buffer.from(TEST_VIRUS).toString('hex')}\n`,
  )
  const settings = [
    'Foreground yes',
    `LocalSocket ${socket}`,
    `DatabaseDirectory ${folder}/signatures`,
    'StreamMaxLength 1M',
  ]
  writeFileSync(join(folder, 'clamd.conf'), `${settings.join('\n')}\n`)
  const env = { PATH: `${process.env.PATH}:/usr/sbin:/usr/local/sbin` }
  const clamd = spawn('clamd', ['-c', join(folder, 'clamd.conf')], { env, stdio: 'ignore' })
  while (!existsSync(socket)) {
    if (clamd.exitCode !== null) throw new Error('clamd did not start')
    await sleep(50)
  }
  return { socket, stop: async () => clamd.kill('SIGKILL') && once(clamd, 'exit') }
}
