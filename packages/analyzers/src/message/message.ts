import type { AttachmentSummary } from '@postern/shared'
import { type HtmlDocument, LONGEST_TEXT, readHtml } from '../html/document.ts'
import { type HtmlAllowance, htmlAllowance } from '../html/limits.ts'
import { fileUnder } from '../lists/wildcard.ts'
import { type Searchable, searchable } from '../text/searchable.ts'
import { decodeText } from './charset.ts'
import { decodeHeaderValue } from './encoded-words.ts'
import type { HeaderField } from './header-block.ts'
import { toCrlf } from './line-ends.ts'
import { type FoundLinks, findLinks, type Link } from './links.ts'
import { type Mailbox, parseMailboxes } from './mailboxes.ts'
import { decodedBody, type Part, readStructure, type Structure } from './parts.ts'

export { LONGEST_TEXT }

const LONGEST_HEADER = 16_000
// Signatures and trace data are not words, and folding them costs more than the rest of the header.
const OPAQUE_HEADER =
  /signature|^arc-|^received|^authentication-results|^references|^x-(ms-|microsoft|forefront|gm-|google|ymail|postern)/

export interface Body {
  part: Part
  /** The decoded part: markup, for HTML. */
  source: string
  html: HtmlDocument | undefined
  /** What its reader sees. */
  text: string
}

function readBody(part: Part, left: HtmlAllowance): Body {
  const bytes = decodedBody(part)
  if (part.type !== 'text/html') {
    const source = decodeText(bytes.subarray(0, 4 * LONGEST_TEXT), part.charset)
    return { part, source, html: undefined, text: source.slice(0, LONGEST_TEXT).replaceAll('\r\n', '\n') }
  }
  const declared =
    part.charset || /<meta[^>]{0,200}charset=["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 2000))?.[1]
  const html = readHtml(decodeText(bytes, declared), left)
  return { part, source: html.source, html, text: html.visibleText }
}

function isBody(part: Part): boolean {
  if (part.type === 'text/html') return part.disposition !== 'attachment'
  return /^text\/(plain|enriched)$/.test(part.type) && part.disposition !== 'attachment'
}

function bodiesOf({ parts }: Structure): Body[] {
  const left = htmlAllowance()
  return parts.filter(isBody).map((part) => readBody(part, left))
}

/** Of alternatives, a reader is shown only the last that it can display. */
function shownParts(part: Part): Part[] {
  if (part.children.length === 0) return isBody(part) ? [part] : []
  const shown = part.children.map(shownParts)
  return part.type === 'multipart/alternative'
    ? (shown.findLast((parts) => parts.length > 0) ?? [])
    : shown.flat()
}

const joined = (texts: string[]): string => texts.join('\n\n').slice(0, LONGEST_TEXT)

function shownText(message: Message): string {
  const shown = new Set(shownParts(message.structure.root))
  const text = joined(message.bodies.filter((body) => shown.has(body.part)).map((body) => body.text))
  return text.trim() ? text : message.allText
}

function linksOf({ bodies, documents }: Message): FoundLinks {
  const plainTexts = bodies.filter((body) => !body.html || body.html.anchors.length === 0)
  return findLinks(documents, joined(plainTexts.map((body) => body.text)))
}

function searchableOf(message: Message): Searchable {
  const headers = message.fields
    .filter((field) => !OPAQUE_HEADER.test(field.name))
    .map((field) => message.decode(field))
  // The bar keeps a phrase from matching across two fields.
  return searchable([headers.join(' ¦ ').slice(0, 4 * LONGEST_HEADER), message.allText].join(' ¦ '))
}

function attachmentsOf({ structure }: Message): AttachmentSummary[] {
  return structure.parts.flatMap((part) =>
    part.names[0] === undefined
      ? []
      : [{ name: part.names[0], type: part.type, size: decodedBody(part).length }],
  )
}

/** A read-only message. Everything is worked out on first use, and once. */
export class Message {
  /** The bytes as they came, with CRLF line ends. */
  readonly raw: Buffer
  readonly structure: Structure
  readonly #known = new Map<unknown, unknown>()
  readonly #byName = new Map<string, HeaderField[]>()
  readonly #headers = new Map<string, string[]>()
  readonly #mailboxes = new Map<string, Mailbox[]>()
  /** For header text that does not name its own. */
  readonly #charset: string
  #bodies: Body[] | undefined
  #documents: HtmlDocument[] | undefined
  #text: string | undefined
  #allText: string | undefined

  constructor(bytes: Buffer) {
    this.raw = toCrlf(bytes)
    this.structure = readStructure(this.raw)
    this.#charset = this.structure.parts.find((part) => part.charset)?.charset ?? ''
    for (const field of this.fields) fileUnder(this.#byName, field.name, field)
  }

  /**
   * Runs `work` once for this message and these arguments, however many analyzers and recipients ask.
   * The function and its arguments are compared by identity, and the first of them must settle their number.
   */
  once<T, Arguments extends unknown[] = []>(
    work: (message: Message, ...rest: Arguments) => T,
    ...rest: Arguments
  ): T {
    let known = this.#known
    let key: unknown = work
    for (const argument of rest) {
      if (!known.has(key)) known.set(key, new Map())
      // Each argument leads to a map for the next one.
      known = known.get(key) as Map<unknown, unknown>
      key = argument
    }
    const value = known.get(key)
    if (value !== undefined || known.has(key)) return value as T
    const result = work(this, ...rest)
    known.set(key, result)
    return result
  }

  get fields(): readonly HeaderField[] {
    return this.structure.root.headers.fields
  }

  decode(field: HeaderField): string {
    return decodeHeaderValue(field.raw.slice(0, LONGEST_HEADER), this.#charset)
  }

  /** The decoded values of every field with this lower-case name. */
  headers(name: string): string[] {
    let values = this.#headers.get(name)
    if (!values) {
      values = this.#byName.get(name)?.map((field) => this.decode(field)) ?? []
      this.#headers.set(name, values)
    }
    return values
  }

  header(name: string): string | undefined {
    return this.#byName.has(name) ? this.headers(name)[0] : undefined
  }

  mailboxes(name: string): Mailbox[] {
    let mailboxes = this.#mailboxes.get(name)
    if (!mailboxes) {
      const fields = this.#byName.get(name)?.slice(0, 100) ?? []
      mailboxes = fields.flatMap((field) => parseMailboxes(field.raw, this.#charset))
      this.#mailboxes.set(name, mailboxes)
    }
    return mailboxes
  }

  get from(): Mailbox {
    const authors = this.mailboxes('from')
    return authors.find((author) => author.address.includes('@')) ?? authors[0] ?? { name: '', address: '' }
  }

  get subject(): string {
    return this.header('subject')?.trim() ?? ''
  }

  /** Every text and HTML part that is not an attachment. */
  get bodies(): Body[] {
    this.#bodies ??= bodiesOf(this.structure)
    return this.#bodies
  }

  get documents(): HtmlDocument[] {
    this.#documents ??= this.bodies.map((body) => body.html).filter((html) => html !== undefined)
    return this.#documents
  }

  /** What a reader sees. */
  get text(): string {
    this.#text ??= shownText(this)
    return this.#text
  }

  /** The visible text of every alternative. */
  get allText(): string {
    this.#allText ??= joined(this.bodies.map((body) => body.text))
    return this.#allText
  }

  /** It has more text than `allText` holds. */
  get hasMoreText(): boolean {
    let length = 0
    for (const { html, source, text } of this.bodies) {
      length += text.length
      if (html ? html.isTextCut : source.length > LONGEST_TEXT) return true
    }
    return length > LONGEST_TEXT
  }

  get links(): Link[] {
    return this.once(linksOf).links
  }

  /** It has more links than `links` holds. */
  get hasMoreLinks(): boolean {
    return this.once(linksOf).hasMore
  }

  /** The headers and text, ready for word lists. */
  get searchable(): Searchable {
    return this.once(searchableOf)
  }

  /** Every part with a file name. */
  get attachments(): AttachmentSummary[] {
    return this.once(attachmentsOf)
  }
}
