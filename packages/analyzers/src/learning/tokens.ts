import { imageSize } from 'image-size'
import { extensionOf } from '../files/file-names.ts'
import type { HeaderField } from '../message/header-block.ts'
import type { Message } from '../message/message.ts'
import { decodedBody, type Part } from '../message/parts.ts'
import { domainOf } from '../names/addresses.ts'
import { isAsciiText } from '../text/code-units.ts'

export interface Reading {
  shortestWord: number
  longestWord: number
  bytesRead: number
}

/** Verdicts, Postern's or another filter's, and what a mail store adds once a message has its label. */
const NOT_THE_SENDERS =
  /^(x-postern-|x-text-classification|x-spam|x-rspamd|x-bogosity|authentication-results|status$|x-status|x-keywords|x-uid|x-mozilla|content-length|lines$)/
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]+/gu
const WORD = /[\p{L}\p{N}$€£][\p{L}\p{M}\p{N}$€£'!%-]*/gu
const ASCII_WORD = /[a-z0-9$][a-z0-9$'!%-]*/g
const WORDY_HEADERS = ['subject', 'from', 'to', 'x-mailer', 'user-agent', 'list-id', 'content-type']

export function sendersFields(message: Message): HeaderField[] {
  return message.fields
    .filter(
      ({ name, raw }) => !NOT_THE_SENDERS.test(name) && !(name === 'received' && raw.includes('(Postern)')),
    )
    .slice(0, 100)
}

/** Scripts without spaces have no words to find, so each pair of characters stands for one. Returns the other text. */
function addPairs(tokens: Set<string>, text: string, prefix: string): string {
  return text.replace(UNSPACED, (run) => {
    const characters = [...run]
    for (let at = 0; at < Math.max(1, characters.length - 1); at++)
      tokens.add(prefix + characters.slice(at, at + 2).join(''))
    return ' '
  })
}

function addWords(
  tokens: Set<string>,
  text: string,
  prefix: string,
  { shortestWord, longestWord }: Reading,
): void {
  const lower = text.toLowerCase()
  const words = isAsciiText(lower) ? lower.match(ASCII_WORD) : addPairs(tokens, lower, prefix).match(WORD)
  for (const word of words ?? [])
    if (word.length >= shortestWord && word.length <= longestWord) tokens.add(prefix + word)
}

const magnitude = (size: number): number => 2 ** Math.round(Math.log2(size + 1))

function imageTokens(part: Part): string[] {
  const bytes = decodedBody(part)
  try {
    // Only these three: the library reads others with loops that a crafted file can make endless.
    if (!/^(89504e47|47494638|ffd8ff)/.test(bytes.toString('hex', 0, 4))) return []
    const { width, height } = imageSize(bytes.subarray(0, 200_000))
    const shape = width > 2 * height ? 'banner' : height > 1.2 * width ? 'upright' : 'level'
    return [
      `image:${magnitude(bytes.length)} bytes`,
      `image:${shape}`,
      `image:${magnitude(width)}x${magnitude(height)}`,
    ]
  } catch {
    return ['image:unreadable']
  }
}

/** A word of the text is itself; anything else has a prefix, as in `subject:offer` or `link:example.com`. */
export function tokensOf(message: Message, reading: Reading, withHeaders: boolean): string[] {
  const tokens = new Set<string>()
  addWords(tokens, message.text.slice(0, reading.bytesRead), '', reading)
  for (const name of withHeaders ? WORDY_HEADERS : ['subject'])
    addWords(tokens, message.header(name)?.slice(0, 300) ?? '', `${name}:`, reading)
  for (const link of message.links.slice(0, 50)) tokens.add(`link:${link.site}`)
  if (!withHeaders) return [...tokens]
  tokens.add(`sender:${domainOf(message.from.address).slice(0, 100)}`)
  for (const { name } of message.once(sendersFields)) tokens.add(`header:${name.slice(0, 60)}`)
  for (const part of message.structure.parts.slice(0, 20)) {
    tokens.add(`part:${part.type} ${part.charset} ${part.encoding}`.slice(0, 80).trim())
    if (part.names[0]) tokens.add(`attachment:.${extensionOf(part.names[0])}`)
    if (part.type.startsWith('image/')) for (const token of imageTokens(part)) tokens.add(token)
  }
  return [...tokens]
}

const PLACES: Record<string, string> = {
  subject: '“%” in the subject',
  from: '“%” in the sender',
  to: '“%” in the recipients',
  link: 'a link to %',
  sender: 'the sender’s domain %',
  header: 'the header %',
  attachment: 'an attached % file',
  image: 'an image (%)',
  part: 'a part of the kind %',
}

/** A token in a user's words. */
export function describeToken(token: string): string {
  const at = token.indexOf(':')
  if (at === -1) return `“${token}”`
  const place = token.slice(0, at)
  return (PLACES[place] ?? `“%” in the header ${place}`).replace('%', () => token.slice(at + 1))
}
