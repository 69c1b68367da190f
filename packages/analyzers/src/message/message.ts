import type { AttachmentSummary } from '@postern/shared'
import { type HtmlDocument, readHtml } from '../html/document.ts'
import { type Searchable, searchable } from '../text/searchable.ts'
import { decodeText } from './charset.ts'
import { decodeHeaderValue } from './encoded-words.ts'
import type { HeaderField } from './header-block.ts'
import { toCrlf } from './line-ends.ts'
import { findLinks, type Link } from './links.ts'
import { type Mailbox, parseMailboxes } from './mailboxes.ts'
import { decodedBody, type Part, readStructure, type Structure } from './parts.ts'

/** Points come from this much text. The safety checks read everything. */
export const LONGEST_TEXT = 500_000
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

function readBody(part: Part): Body {
  const bytes = decodedBody(part)
  if (part.type !== 'text/html') {
    const source = decodeText(bytes.subarray(0, 4 * LONGEST_TEXT), part.charset)
    return { part, source, html: undefined, text: source.slice(0, LONGEST_TEXT).replaceAll('\r\n', '\n') }
  }
  const declared =
    part.charset || /<meta[^>]{0,200}charset=["']?([\w-]+)/i.exec(bytes.toString('latin1', 0, 2000))?.[1]
  const html = readHtml(decodeText(bytes, declared))
  return { part, source: html.source, html, text: html.visibleText }
}

function isBody(part: Part): boolean {
  if (part.type === 'text/html') return part.disposition !== 'attachment'
  return /^text\/(plain|enriched)$/.test(part.type) && part.disposition !== 'attachment'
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

/** A read-only message. Everything is worked out on first use, and once. */
export class Message {
  /** The bytes as they came, with CRLF line ends. */
  readonly raw: Buffer
  readonly structure: Structure
  readonly #known = new Map<unknown, unknown>()

  constructor(bytes: Buffer) {
    this.raw = toCrlf(bytes)
    this.structure = readStructure(this.raw)
  }

  #remember<T>(key: unknown, work: () => T): T {
    if (!this.#known.has(key)) this.#known.set(key, work())
    return this.#known.get(key) as T
  }

  /** Runs `work` once for this message, however many analyzers and recipients ask. */
  once<T>(work: (message: Message) => T): T {
    return this.#remember(work, () => work(this))
  }

  get fields(): readonly HeaderField[] {
    return this.structure.root.headers.fields
  }

  get #charset(): string {
    return this.structure.parts.find((part) => part.charset)?.charset ?? ''
  }

  decode(field: HeaderField): string {
    return decodeHeaderValue(field.raw.slice(0, LONGEST_HEADER), this.#charset)
  }

  /** The decoded values of every field with this lower-case name. */
  headers(name: string): string[] {
    return this.#remember(`header ${name}`, () =>
      this.fields.filter((field) => field.name === name).map((field) => this.decode(field)),
    )
  }

  header(name: string): string | undefined {
    return this.headers(name)[0]
  }

  mailboxes(name: string): Mailbox[] {
    return this.#remember(`mailboxes ${name}`, () =>
      this.fields
        .filter((field) => field.name === name)
        .slice(0, 100)
        .flatMap((field) => parseMailboxes(field.raw, this.#charset)),
    )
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
    return this.#remember('bodies', () => this.structure.parts.filter(isBody).map(readBody))
  }

  get documents(): HtmlDocument[] {
    return this.bodies.flatMap((body) => body.html ?? [])
  }

  /** What a reader sees. */
  get text(): string {
    return this.#remember('text', () => {
      const shown = new Set(shownParts(this.structure.root))
      const text = joined(this.bodies.filter((body) => shown.has(body.part)).map((body) => body.text))
      return text.trim() ? text : this.allText
    })
  }

  /** The visible text of every alternative. */
  get allText(): string {
    return this.#remember('allText', () => joined(this.bodies.map((body) => body.text)))
  }

  get links(): Link[] {
    return this.#remember('links', () => {
      const plainTexts = this.bodies.filter((body) => !body.html || body.html.anchors.length === 0)
      return findLinks(this.documents, joined(plainTexts.map((body) => body.text)))
    })
  }

  /** The headers and text, ready for word lists. */
  get searchable(): Searchable {
    return this.#remember('searchable', () => {
      const headers = this.fields
        .filter((field) => !OPAQUE_HEADER.test(field.name))
        .map((field) => this.decode(field))
      // The bar keeps a phrase from matching across two fields.
      return searchable([headers.join(' ¦ ').slice(0, 4 * LONGEST_HEADER), this.allText].join(' ¦ '))
    })
  }

  /** Every part with a file name. */
  get attachments(): AttachmentSummary[] {
    return this.#remember('attachments', () =>
      this.structure.parts.flatMap((part) =>
        part.names[0] === undefined
          ? []
          : [{ name: part.names[0], type: part.type, size: decodedBody(part).length }],
      ),
    )
  }
}
