import { Tokenizer } from 'htmlparser2'
import { type HtmlAllowance, isSpent } from './limits.ts'

export interface Attribute {
  name: string
  value: string
  start: number
  end: number
}

export interface Tag {
  name: string
  attributes: Attribute[]
  /** From the `<` to just after the `>`. */
  start: number
  end: number
}

export interface HtmlVisitor {
  open(tag: Tag): void
  close(name: string, start: number, end: number): void
  text(text: string, isEntity: boolean): void
  comment(): void
}

export function attributeOf(tag: Tag, name: string): string | undefined {
  return tag.attributes.find((attribute) => attribute.name === name)?.value
}

/**
 * Walks HTML once. This uses the tokenizer and not the parser above it, whose stack of open
 * elements takes quadratic time on deep nesting. It stops when nothing is left of the limits.
 */
export function walkHtml(html: string, left: HtmlAllowance, visitor: HtmlVisitor): void {
  let tag: Tag = { name: '', attributes: [], start: 0, end: 0 }
  let attribute: Attribute = { name: '', value: '', start: 0, end: 0 }
  const ignore = (): void => {}
  const spend = (): void => {
    left.tokens--
    if (isSpent(left)) tokenizer.pause()
  }
  const finishTag = (last: number): void => {
    tag.end = last + 1
    visitor.open(tag)
    spend()
  }
  const tokenizer = new Tokenizer(
    { decodeEntities: true },
    {
      onopentagname(start, end) {
        tag = { name: html.slice(start, end).toLowerCase(), attributes: [], start: start - 1, end }
      },
      onattribname(start, end) {
        attribute = { name: html.slice(start, end).toLowerCase(), value: '', start, end }
      },
      onattribdata(start, end) {
        attribute.value += html.slice(start, end)
      },
      onattribentity(codePoint) {
        attribute.value += String.fromCodePoint(codePoint)
      },
      onattribend(_quote, end) {
        attribute.end = Math.max(end, attribute.end)
        tag.attributes.push(attribute)
        spend()
      },
      onopentagend: finishTag,
      onselfclosingtag: finishTag,
      onclosetag(start, end) {
        const last = html.indexOf('>', end)
        visitor.close(
          html.slice(start, end).toLowerCase(),
          html.lastIndexOf('<', start),
          last === -1 ? html.length : last + 1,
        )
        spend()
      },
      ontext: (start, end) => visitor.text(html.slice(start, end), false),
      ontextentity: (codePoint) => visitor.text(String.fromCodePoint(codePoint), true),
      oncomment: () => visitor.comment(),
      oncdata: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  )
  tokenizer.write(html)
  tokenizer.end()
}
