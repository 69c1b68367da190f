// A process that runs the real command line again and again, with its modules already loaded.
// Loading them takes ten times as long as most commands do.
import { Readable } from 'node:stream'

const PROGRAM = new URL('../../dist/cli.js', import.meta.url)
let runs = 0
let output

for (const name of ['stdout', 'stderr']) {
  process[name].setMaxListeners(0)
  process[name].write = (data, ...rest) => {
    output[name].push(Buffer.from(data))
    rest.find((argument) => typeof argument === 'function')?.()
    return true
  }
}
const { exit } = process
process.on('disconnect', () => exit(0))

process.on('message', async ({ args, input, env, cwd }) => {
  output = { stdout: [], stderr: [] }
  for (const name of Object.keys(process.env)) delete process.env[name]
  Object.assign(process.env, env)
  process.chdir(cwd)
  process.argv = [process.execPath, 'postern', ...args]
  process.exitCode = 0
  Object.defineProperty(process, 'stdin', { value: Readable.from([Buffer.from(input)]), configurable: true })
  const code = await new Promise((resolve, reject) => {
    // What the command does after asking to exit never happens, so it is not reported either.
    process.exit = (status) => {
      resolve(status)
      output = { ...output, kept: { stdout: [...output.stdout], stderr: [...output.stderr] } }
      throw new Error('exit')
    }
    import(`${PROGRAM.href}?${++runs}`).then(() => resolve(process.exitCode), reject)
  })
  const { stdout, stderr } = output.kept ?? output
  process.send({ code, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() })
})
