import { createHash } from 'node:crypto'
import type { Message } from '../message/message.ts'
import { codeUnitsOf } from '../text/code-units.ts'
import { singleSpaced } from '../text/fold.ts'
import { HashSet } from '../text/hash-set.ts'
import { fingerprintOf } from './fingerprint.ts'
import { hashText, mix } from './hash.ts'
import { type Reading, sendersFields, tokensOf } from './tokens.ts'

/** What the learners see of a message. Plain data, so that it can be stored and cross threads. */
export interface Features {
  tokens: string[]
  /** Hashes of each run of four characters: one group for the header, and one for the text. */
  grams: number[][]
}

/** A message as something to learn from. */
export interface Sample {
  /** The same for every copy of a message, so that it is learned once. */
  id: string
  features: Features
  fingerprint: string[]
}

const HEADER_CHARACTERS = 3000
const FIELD_CHARACTERS = 200
const TEXT_CHARACTERS = 2500

function gramsOf(text: string, seed: number): number[] {
  const seen = new HashSet(text.length)
  const grams: number[] = []
  const units = codeUnitsOf(text)
  const pairAt = (at: number): number => (Math.imul(units[at] ?? 0, 65_599) + (units[at + 1] ?? 0)) | 0
  for (let at = 0; at < units.length - 3; at++) {
    // Small enough for the engine's fast integers.
    const gram = mix(Math.imul(pairAt(at), 0x9e3779b1) ^ pairAt(at + 2) ^ seed) >>> 2
    if (seen.add(gram)) grams.push(gram)
  }
  return grams
}

function headerText(message: Message): string {
  const lines = message.once(sendersFields).map(({ name, raw }) => {
    // Dates say when a message was collected, and nothing of what it is.
    const value =
      name === 'received'
        ? (raw.split(';', 1)[0] ?? '')
        : name.endsWith('date')
          ? raw.replace(/[a-z]{3}|\d/gi, '0')
          : raw
    return `${name}:${value.slice(0, /signature|^arc-/.test(name) ? 60 : FIELD_CHARACTERS)}`
  })
  // The sender's own fields are the last ones.
  return lines
    .join('\n')
    .replace(/[ \t]{2,}|\t/g, ' ')
    .slice(-HEADER_CHARACTERS)
}

/** Outgoing mail and inline forwards are read without headers, which would teach only how they travelled. */
export function featuresOf(message: Message, reading: Reading, withHeaders = true): Features {
  const text =
    `${message.subject.slice(0, 300)}\n${singleSpaced(message.text.slice(0, 2 * TEXT_CHARACTERS))}`.slice(
      0,
      TEXT_CHARACTERS,
    )
  return {
    tokens: tokensOf(message, reading, withHeaders),
    grams: [withHeaders ? gramsOf(headerText(message), 0) : [], gramsOf(text, hashText('text'))],
  }
}

export function sampleOf(message: Message, reading: Reading, withHeaders = true): Sample {
  const identity = [
    message.header('message-id') ?? '',
    message.from.address,
    message.text.replace(/\s+/g, '').slice(0, 2000),
  ]
  const id = createHash('sha256').update(JSON.stringify(identity)).digest('base64url').slice(0, 24)
  return { id, features: featuresOf(message, reading, withHeaders), fingerprint: message.once(fingerprintOf) }
}
