import { domainToUnicode } from 'node:url'
import { decodedBody, type Message, type Part, toCrlf } from '@postern/analyzers'
import { encodeWords, foldLines } from 'nodemailer/lib/mime-funcs'
import MimeNode from 'nodemailer/lib/mime-node'

export type Redact = (text: string) => string

const HIDDEN = 'redacted'
const MOST = { fields: 200, parts: 4, bytesInPart: 100_000, bytesInField: 8000 }
/** These may name other people, and by their names too. */
const NAMES_RECIPIENTS =
  /^((x-|resent-|apparently-)?((original|envelope|delivered|rcpt)-)?(to|cc|bcc)|x-loop)$/
const DESCRIBES_BODY = /^(content-|mime-version$)/

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')

/** RFC 6590. Hides every address in these domains, also as links and return paths write it, and these addresses in base64. */
export function createRedaction(domains: readonly string[], addresses: readonly string[]): Redact {
  const names = domains.flatMap((domain) => [domain, domainToUnicode(domain) || domain])
  const atDomain = `(?:@|%40|%2540|=|&#0*64;|&#x0*40;|&commat;)(?:${names.map(literal).join('|')})`
  const localPart = new RegExp(`(?:[\\p{L}\\p{N}._+'-]|%2b){1,64}(?=${atDomain})`, 'giu')
  const encoded = addresses.flatMap((address) =>
    (['base64', 'base64url'] as const).map((form) => Buffer.from(address).toString(form).replace(/=+$/, '')),
  )
  return (text) =>
    encoded.reduce((rest, code) => rest.replaceAll(code, HIDDEN), text.replace(localPart, HIDDEN))
}

function textOf(part: Part): string {
  const bytes = decodedBody(part).subarray(0, MOST.bytesInPart)
  try {
    return new TextDecoder(part.charset || 'utf-8').decode(bytes)
  } catch {
    return bytes.toString('latin1')
  }
}

function headerOf(message: Message, redact: Redact): string[] {
  return message.fields.slice(0, MOST.fields).flatMap((field) => {
    if (DESCRIBES_BODY.test(field.name) || !/^[!-9;-~]{1,76}$/.test(field.name)) return []
    const line = message.raw.toString('latin1', field.start, field.end).trimEnd()
    const name = line.slice(0, field.name.length)
    if (NAMES_RECIPIENTS.test(field.name)) return `${name}: ${HIDDEN}:;`
    if (line.length < MOST.bytesInField && !/=\?|[^\t\r\n -~]/.test(line)) return redact(line)
    const value = redact(message.decode(field))
      .replace(/[\p{Cc}\s]+/gu, ' ')
      .trim()
    return foldLines(`${name}: ${encodeWords(value.slice(0, MOST.bytesInField), 'Q', 52)}`, 76)
  })
}

/**
 * The message as a contact sees it. The text is decoded, since an encoding would hide an address
 * from the redaction, and attachments are left out, so that a report never carries a virus.
 */
export async function redactedCopy(message: Message, redact: Redact): Promise<Buffer> {
  const texts = message.structure.parts
    .filter(({ type, names }) => /^text\/(plain|html)$/.test(type) && names.length === 0)
    .slice(0, MOST.parts)
  const body = new MimeNode('multipart/mixed')
  for (const part of texts)
    body.createChild(part.type, { textEncoding: 'Q' }).setContent(redact(textOf(part)))
  if (texts.length === 0) body.createChild('text/plain').setContent('')
  // The library adds a date and an id, which are not the message's.
  const built = toCrlf(await body.build()).toString('latin1')
  const end = built.indexOf('\r\n\r\n')
  const ownFields = built
    .slice(0, end)
    .split(/\r\n(?![ \t])/)
    .filter((line) => /^(content-|mime-)/i.test(line))
  return Buffer.from([...headerOf(message, redact), ...ownFields].join('\r\n') + built.slice(end), 'latin1')
}
