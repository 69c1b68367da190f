import { readFileSync, writeFileSync } from 'node:fs'
import { basename, dirname, join, resolve } from 'node:path'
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

/** Lays the SpamAssassin corpus out in order of arrival, and returns the path of its index. */
export function writeSpamAssassinIndex(folder) {
  const messages = readCorpus()
    .map((message) => ({ ...message, arrival: arrivalOf(message.raw) }))
    .sort((a, b) => a.arrival - b.arrival || basename(a.path).localeCompare(basename(b.path)))
  for (const [number, { raw }] of messages.entries()) writeFileSync(join(folder, `${number}.eml`), raw)
  writeFileSync(
    join(folder, 'index'),
    messages.map(({ label }, number) => `${label} ${number}.eml\n`).join(''),
  )
  return join(folder, 'index')
}

export function readIndex(index) {
  const lines = readFileSync(index, 'utf8').split(/\r?\n/)
  return lines.flatMap((line, number) => {
    if (line.trim() === '') return []
    const [, label, path] = /^(ham|spam) +(.+)$/.exec(line) ?? []
    if (!label) throw new Error(`${index}:${number + 1}: expected "ham PATH" or "spam PATH"`)
    return { label, raw: readFileSync(resolve(dirname(index), path)) }
  })
}
