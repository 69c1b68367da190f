// Feeds changed samples to every parser. Each file in targets/ exports `targets`: see docs/fuzzing.md.
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { Worker } from 'node:worker_threads'
import { build } from 'esbuild'
import { LONGEST_INPUT } from './mutate.js'

const HERE = fileURLToPath(new URL('.', import.meta.url))
const OUTPUT = join(HERE, '../../node_modules/.cache/postern-fuzz')
const HANG_MS = 20_000
const HEAP_MB = 1024

const { values: options, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: {
    seconds: { type: 'string', default: '60' },
    seed: { type: 'string', default: String(Date.now() % 1_000_000) },
    input: { type: 'string' },
    list: { type: 'boolean' },
  },
})

function stop(message) {
  console.error(message)
  process.exit(2)
}

/** Node 20 cannot load the TypeScript sources, so the targets are bundled with them. */
async function bundle() {
  const files = readdirSync(join(HERE, 'targets'))
  const contents = [
    ...files.map((file, index) => `import { targets as t${index} } from './targets/${file}'`),
    "import { serve } from './trials.js'",
    `await serve({ ${files.map((_, index) => `...t${index}`).join(', ')} })`,
  ].join('\n')
  const outfile = join(OUTPUT, 'worker.mjs')
  await build({
    stdin: { contents, resolveDir: HERE },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    alias: {
      '@postern/analyzers': join(HERE, '../../packages/analyzers/src/index.ts'),
      '@postern/shared': join(HERE, '../../packages/shared/src/index.ts'),
    },
    sourcemap: true,
  })
  return outfile
}

let faults = 0

function report({ target, problem, input }) {
  const path = join(OUTPUT, 'faults', `${target.replace('/', '-')}-${options.seed}-${++faults}`)
  mkdirSync(join(OUTPUT, 'faults'), { recursive: true })
  writeFileSync(path, input)
  console.log(`FAULT in ${target}: ${problem}\n  npm run fuzz -- ${target} --input ${path}`)
}

/** Resolves to how many targets are done. The thread shares its current input, which outlives a hang or a crash. */
function runThread(file, done) {
  const trial = new Int32Array(new SharedArrayBuffer(8))
  const input = new Uint8Array(new SharedArrayBuffer(LONGEST_INPUT))
  const worker = new Worker(file, {
    workerData: { ...options, wanted, done, trial, shared: input },
    execArgv: ['--enable-source-maps'],
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
  })
  let current
  let seen = -1
  return new Promise((resolve) => {
    function abandon(problem) {
      if (!current) stop(problem)
      report({ target: current.target, problem, input: input.slice(0, trial[1]) })
      resolve(current.index + 1)
      worker.terminate()
    }
    const watchdog = setInterval(() => {
      if (current && trial[0] === seen) abandon(`no result within ${HANG_MS / 1000} s`)
      seen = trial[0]
    }, HANG_MS)
    worker.on('message', (message) => {
      if (message.kind === 'start') current = message
      else if (message.kind === 'fault') report(message)
      else if (message.kind === 'usage') stop(message.text)
      else console.log(message.text)
    })
    worker.on('error', (error) => abandon(error.stack ?? String(error)))
    worker.on('exit', () => {
      clearInterval(watchdog)
      resolve(undefined)
    })
  })
}

if (!(Number(options.seconds) > 0) || !/^\d+$/.test(options.seed))
  stop('Usage: npm run fuzz -- [--seconds N] [--seed N] [--list] [--input FILE] [TARGET…]')
const file = await bundle()
for (let done = 0; done !== undefined; ) done = await runThread(file, done)
if (!options.list) console.log(`Faults: ${faults}. Seed: ${options.seed}.`)
process.exitCode = faults > 0 ? 1 : 0
