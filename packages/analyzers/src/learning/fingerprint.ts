import type { Message } from '../message/message.ts'
import { wordsIn } from '../text/words.ts'
import { hashText, mix } from './hash.ts'

const BANDS = 12
const HASHES_A_BAND = 3
/** Shorter texts are alike by chance. */
const FEWEST_WORDS = 20
const MOST_WORDS = 400

/** As `toString(36)`, which leaves compiled code for each number. */
function inBase36(number: number): string {
  const digit = '0123456789abcdefghijklmnopqrstuvwxyz'.charAt(number % 36)
  return number < 36 ? digit : inBase36(Math.floor(number / 36)) + digit
}

function leastHash(runs: Int32Array, seed: number): number {
  const offset = Math.imul(seed, 0x9e3779b1)
  let least = 0xffffffff
  for (let at = 0; at < runs.length; at++) {
    const hash = mix(((runs[at] ?? 0) + offset) | 0)
    if (hash < least) least = hash
  }
  return least
}

/**
 * MinHash over runs of three words, in bands. Texts that share four fifths of their runs share two
 * bands or more 99 times in 100; texts that share a fifth do so 4 times in 1,000.
 */
export function fingerprintOf(message: Message): string[] {
  const prose = message.text
    .slice(0, 5000)
    .toLowerCase()
    .replace(/(?<!\S)[^\s\d@/]*[\d@/]\S*/g, ' ')
  const words = wordsIn(prose).slice(0, MOST_WORDS).map(hashText)
  if (words.length < FEWEST_WORDS) return []
  const runs = new Int32Array(words.length - 2)
  for (let at = 0; at < runs.length; at++)
    runs[at] = mix((words[at + 2] ?? 0) ^ mix((words[at + 1] ?? 0) ^ mix(words[at] ?? 0)))
  const bands: string[] = []
  for (let band = 0; band < BANDS; band++) {
    let text = ''
    for (let row = 1; row <= HASHES_A_BAND; row++)
      text += inBase36(leastHash(runs, band * HASHES_A_BAND + row))
    bands.push(text)
  }
  return bands
}
