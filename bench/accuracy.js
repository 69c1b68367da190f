// Learns from the first half of the SpamAssassin corpus, in order of arrival, and scores the second.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { readIndex, writeSpamAssassinIndex } from './corpus-index.js'

function summarise(output) {
  const rows = output
    .trim()
    .split('\n')
    .map((line) => line.split('\t'))
  const [good, spam] = ['ham', 'spam'].map((label) => rows.filter((row) => row[0] === label))
  const percent = (part, whole) => Number(((100 * part) / whole).toFixed(3))
  const held = (some) => percent(some.filter((row) => row[1] === 'spam').length, some.length)
  // The chance that a good message outscores a spam; a tie counts half.
  let inversions = 0
  for (const [, , low] of spam) for (const [, , high] of good) inversions += (1 + Math.sign(high - low)) / 2
  return {
    'spam caught, %': held(spam),
    'false positives, %': held(good),
    '1−ROCA, %': percent(inversions, good.length * spam.length),
  }
}

const folder = mkdtempSync(join(tmpdir(), 'postern-accuracy-'))
try {
  const index = writeSpamAssassinIndex(folder)
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }
  const evaluate = (train) =>
    summarise(
      execFileSync(
        process.execPath,
        ['bin/postern.js', 'evaluate', index, '--train', String(train)],
        options,
      ),
    )
  console.table({
    'untrained, all': evaluate(0),
    'trained on the first half': evaluate(readIndex(index).length / 2),
  })
} finally {
  rmSync(folder, { recursive: true })
}
