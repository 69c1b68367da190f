// Learns from the first half of the SpamAssassin corpus, in order of arrival, and scores the second.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { readCorpus } from './spamassassin-corpus.js'

/** The time of the newest Received line, which the sender could not forge; else of Date. */
function arrivalOf(raw) {
  const head = raw
    .toString('latin1')
    .split(/\r?\n\r?\n/, 1)[0]
    .replace(/\r?\n[ \t]+/g, ' ')
  const stamps = [...head.matchAll(/^received:.*;(.*)$/gim), ...head.matchAll(/^date:(.*)$/gim)]
  const times = stamps.map(([, stamp]) => new Date(stamp.replace(/\(.*/, '')))
  return Number(times.find((time) => time.getUTCFullYear() > 2000 && time.getUTCFullYear() < 2005) ?? 0)
}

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

const messages = readCorpus()
  .map((message) => ({ ...message, arrival: arrivalOf(message.raw) }))
  .sort((a, b) => a.arrival - b.arrival || basename(a.path).localeCompare(basename(b.path)))
const folder = mkdtempSync(join(tmpdir(), 'postern-accuracy-'))
try {
  for (const [number, { raw }] of messages.entries()) writeFileSync(join(folder, `${number}.eml`), raw)
  writeFileSync(
    join(folder, 'index'),
    messages.map(({ label }, number) => `${label} ${number}.eml\n`).join(''),
  )
  const options = { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }
  const evaluate = (train) =>
    summarise(
      execFileSync(
        process.execPath,
        ['bin/postern.js', 'evaluate', join(folder, 'index'), '--train', String(train)],
        options,
      ),
    )
  console.table({ 'untrained, all': evaluate(0), 'trained on the first half': evaluate(messages.length / 2) })
} finally {
  rmSync(folder, { recursive: true })
}
