import { foldText, type Message } from '@postern/analyzers'
import type { MessageBody } from '@postern/shared'

const SEARCHED_CHARACTERS = 50_000
const MOST_MATCHES = 200
/** A run without spaces, less the punctuation at its ends. */
const TOKEN = /[\p{L}\p{N}$€£](?:\S{0,80}[\p{L}\p{N}%])?/gu

/** Finds quoted phrases as the word lists do, through disguises, and returns them as they are written. */
function passagesFor(text: string, quotes: readonly string[]): string[] {
  const tokens = [...text.matchAll(TOKEN)].map(({ 0: word, index }) => ({
    folded: foldText(word),
    start: index,
    end: index + word.length,
  }))
  const passages = new Set(quotes.filter((quote) => quote.length > 2 && text.includes(quote)))
  for (const quote of quotes) {
    const words = (quote.match(TOKEN) ?? []).map(foldText)
    const fits = (word: string, at: number): boolean =>
      quote.includes('*') ? Boolean(tokens[at]?.folded.includes(word)) : tokens[at]?.folded === word
    for (const [at, { start }] of words.length > 0 ? tokens.entries() : []) {
      if (words.every((word, offset) => fits(word, at + offset)))
        passages.add(text.slice(start, tokens[at + words.length - 1]?.end))
    }
  }
  return [...passages].slice(0, MOST_MATCHES)
}

export function bodyOf(message: Message, quotes: readonly string[]): MessageBody {
  return {
    text: message.text,
    attachments: message.attachments,
    links: message.links.map(({ text = '', url, host }) => ({
      text: text.slice(0, 200),
      url: url.href.slice(0, 2000),
      host,
    })),
    hasHtml: message.documents.length > 0,
    matches: passagesFor(`${message.subject}\n¦ ${message.text.slice(0, SEARCHED_CHARACTERS)}`, quotes),
  }
}
