import { execFile, fork } from 'node:child_process'
import { fileURLToPath } from 'node:url'

export const BIN = fileURLToPath(new URL('../../../../bin/postern.js', import.meta.url))

const idleShells = []

/** In a process of its own, as a user runs it. */
export function runCold({ args, input, env, cwd }) {
  return new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [BIN, ...args],
      { env, cwd, maxBuffer: 1 << 28 },
      (error, stdout, stderr) => resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    )
    child.stdin.on('error', () => {}).end(input)
  })
}

export function runWarm(command) {
  const options = { execArgv: [], serialization: 'advanced', stdio: ['ignore', 'ignore', 'inherit', 'ipc'] }
  const shell = idleShells.pop() ?? fork(new URL('./warm-shell.js', import.meta.url), options)
  shell.unref()
  shell.channel.ref()
  return new Promise((resolve, reject) => {
    const crash = () => reject(new Error(`postern ${command.args.join(' ')} crashed`))
    shell.once('exit', crash).once('message', (result) => {
      shell.off('exit', crash).channel.unref()
      idleShells.push(shell)
      resolve(result)
    })
    shell.send(command)
  })
}
