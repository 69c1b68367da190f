import { Message } from '../message/message.ts'
import { ancestorsOf, decodedBody, isAttachedMessage } from '../message/parts.ts'
import { foldAddress, isAddress } from '../names/addresses.ts'

/** What a user sent to a correction address. */
export interface Forward {
  /** `hasHeaders` is false for one that was quoted in the text, whose real header is gone. */
  originals: { message: Message; hasHeaders: boolean }[]
  /** The originals' senders; or, in a note that forwards nothing, every address in its text. */
  addresses: string[]
}

const MOST_ORIGINALS = 100
const ADDRESS = /[\p{L}\p{N}._%+=-]{1,64}@[\p{L}\p{N}.-]{1,253}\.\p{L}{2,}/gu
const QUOTED_FROM = /^\*?(?:From|Von|De|Da|Van|Od) ?:\*? +(.*@.*)$/m
const QUOTED_FIELD = /^\*?\p{L}[\p{L} -]{0,20}:/u
const QUOTED_SUBJECT = /^\*?(?:Subject|Betreff|Objet|Asunto|Assunto|Oggetto|Onderwerp|Temat) ?:\*? *(.*)$/m

function attachedMessages(message: Message): Message[] {
  const isOriginal = (part: Message['structure']['root']): boolean =>
    isAttachedMessage(part) || /\.eml$/i.test(part.names[0] ?? '')
  const outermost = message.structure.parts.filter(
    (part) => isOriginal(part) && !ancestorsOf(part).some(isOriginal),
  )
  return outermost.slice(0, MOST_ORIGINALS).map((part) => new Message(decodedBody(part)))
}

/** Mail programs quote a few header lines, and then the text. */
function quotedMessage(message: Message): Message | undefined {
  const text = message.text.replace(/^> ?/gm, '')
  const from = QUOTED_FROM.exec(text)
  if (!from) return undefined
  const lines = text.slice(from.index).split('\n')
  const bodyAt = lines.findIndex((line) => line.trim() !== '' && !QUOTED_FIELD.test(line))
  const head = lines.slice(0, bodyAt === -1 ? undefined : bodyAt).join('\n')
  const fields = `From: ${from[1]?.slice(0, 400).match(ADDRESS)?.at(-1) ?? ''}\nSubject: ${QUOTED_SUBJECT.exec(head)?.[1] ?? ''}`
  return new Message(
    Buffer.from(
      `${fields}\nContent-Type: text/plain; charset=utf-8\n\n${bodyAt === -1 ? '' : lines.slice(bodyAt).join('\n')}`,
    ),
  )
}

export function readForward(message: Message): Forward {
  const attached = attachedMessages(message).map((each) => ({ message: each, hasHeaders: true }))
  const quoted = attached.length === 0 ? quotedMessage(message) : undefined
  const originals = quoted ? [{ message: quoted, hasHeaders: false }] : attached
  const named =
    originals.length > 0
      ? originals.map((original) => original.message.from.address)
      : (message.text.slice(0, 20_000).match(ADDRESS) ?? [])
  return { originals, addresses: [...new Set(named.map(foldAddress))].filter(isAddress) }
}
