// `npm run guards [-- PROMISE…]`: each test in guards.json must pass, and fail once its guard is taken out.
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

const build = () => execFileSync(process.execPath, ['build.js'], { cwd: 'apps/gateway', stdio: 'ignore' })

/** Judged by the named tests alone, so that a gateway which does not start proves nothing. */
function outcomeOf({ file, test }) {
  const folder = mkdtempSync(join(tmpdir(), 'postern-guard-'))
  const report = join(folder, 'report.json')
  const options = ['-t', test, '--bail=1', '--reporter=json', `--outputFile=${report}`]
  spawnSync('node_modules/.bin/vitest', ['run', `apps/gateway/test/${file}.test.js`, ...options])
  const { numFailedTests, numPassedTests } = JSON.parse(readFileSync(report, 'utf8'))
  rmSync(folder, { recursive: true })
  if (numFailedTests > 0) return 'fails'
  return numPassedTests > 0 ? 'passes' : 'did not run'
}

function outcomeWithoutGuard(entry) {
  const path = join('apps/gateway/src', entry.source)
  const source = readFileSync(path, 'utf8')
  const pieces = source.split(entry.guard)
  if (pieces.length !== 2) throw new Error(`${path} must hold this just once: ${entry.guard}`)
  writeFileSync(path, pieces.join(entry.without))
  try {
    build()
    return outcomeOf(entry)
  } finally {
    writeFileSync(path, source)
  }
}

// With a listener, Ctrl-C ends only the running test, and the source is still put back.
process.on('SIGINT', () => {})
const wanted = process.argv.slice(2).map(Number)
const entries = JSON.parse(readFileSync('scripts/guards.json', 'utf8')).filter(
  ({ promise }) => wanted.length === 0 || wanted.includes(promise),
)
const guarded = entries.map(outcomeOf)
try {
  for (const [index, entry] of entries.entries()) {
    const unguarded = outcomeWithoutGuard(entry)
    console.log(
      `${entry.promise} ${entry.file}, "${entry.test}": ${guarded[index]}; without its guard, ${unguarded}`,
    )
    if (guarded[index] !== 'passes' || unguarded !== 'fails') process.exitCode = 1
  }
} finally {
  build()
}
