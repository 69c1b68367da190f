import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import { capSetting } from '../contract/settings.ts'
import type { Message } from '../message/message.ts'
import { authoredLinks, authorOf } from '../message/traits.ts'
import { isAsciiText } from '../text/code-units.ts'

const STYLED_LETTERS = /[\u{1d400}-\u{1d7cb}\u{1f130}-\u{1f189}\u24b6-\u24e9\u1d00-\u1d22ɢɪɴʀʏʙʜʟ]{3}/u
const MIXED_SCRIPTS =
  /[a-z]{2}[асеорхуіѕјԁοαν\u13a0-\u167f]|[асеорхуіѕјԁοАВСЕНКМОРТХ\u13a0-\u167f][a-z]{2}/giu
const INVISIBLE_IN_WORD = /[a-z][\p{Default_Ignorable_Code_Point}]+(?=[a-z])/giu
const SWAPPED_LETTERS =
  /\b(?:[A-Z]+0[A-Z]{2,}0?|[A-Z]?[a-z]+0[a-z]{2,}|[A-Z]?[a-z]*[aefp]I{1,2}[aeimo][a-z]*)\b/
const SPLIT_LETTERS =
  /(?<![\p{L}.])(?:\p{L}[._*-]){4,}\p{L}(?!\p{L})|(?:(?<![\p{L}.])\p{L}\.\p{Ll}{2,} .{0,30}){2}/u
const PLACEHOLDER =
  /\{\{? ?[A-Za-z_.]{4,30}\d? ?\}\}?|\[(?:e-?mail|user ?name|first ?name|name|rand\w*|date)\]|##[a-z_]{4,30}##|%[A-Z_]{4,30}%/i

function distinctWords(text: string): Set<string> {
  const lower = text.slice(0, 50_000).toLowerCase()
  return new Set(lower.match(isAsciiText(lower) ? /[a-z]{3,}/g : /\p{L}{3,}/gu))
}

const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0
/** For a pattern that nothing in ASCII matches. */
const countForeign = (text: string, pattern: RegExp): number => (isAsciiText(text) ? 0 : count(text, pattern))

function wordsOnlyIn(words: Set<string>, other: Set<string>): number {
  return [...words].filter((word) => !other.has(word)).length
}

/** Honest mail hides a line of preview, and copies of its text for other screen sizes. Neither brings many new words. */
function hiddenWords(message: Message): number {
  const hidden = message.documents.map((document) => document.hiddenText).join(' ')
  return hidden.length < 200
    ? 0
    : wordsOnlyIn(distinctWords(hidden), distinctWords(`${message.subject} ${message.text}`))
}

/** Text that only a filter reads: the plain alternative, when it has little to do with the HTML. */
function hasDecoyText(message: Message): boolean {
  const plain = message.bodies.find(
    (body) => !body.html && body.part.parent?.type === 'multipart/alternative',
  )
  if (!plain || message.documents.length === 0) return false
  const prose = distinctWords(plain.text.slice(0, 20_000).replace(/(?<!\S)[^\s/@=]*[/@=]\S*/g, ' '))
  if (prose.size < 50) return false
  const inHtml = distinctWords(
    message.documents
      .map((document) => document.source)
      .join(' ')
      .replace(/<style[^<]*/gi, ' ')
      .replace(/<(?!img)[^<>]*>/g, ' '),
  )
  return wordsOnlyIn(prose, inHtml) > 0.7 * prose.size
}

function isImageOnly(message: Message): boolean {
  if (message.documents.length === 0) return false
  const ownLinks = new Set(message.once(authoredLinks).map((link) => link.href))
  const hasLinkedImage = message.documents.some((document) =>
    document.anchors.some((anchor) => anchor.hasImage && ownLinks.has(anchor.href)),
  )
  return hasLinkedImage && count(message.text.slice(0, 2000), /\p{L}/gu) < 200
}

export const disguises = defineAnalyzer({
  id: 'disguises',
  title: 'Disguises',
  help: 'Finds the tricks that show a reader one thing and a filter another.',
  stage: 'content',
  settings: { cap: capSetting(300) },
  findings: {
    'styled-letters': {
      points: 110,
      help: 'The subject or sender is spelled in mathematical or boxed letters.',
    },
    'mixed-scripts': { points: 110, help: 'Latin words hold look-alike letters of another script.' },
    'invisible-characters': { points: 90, help: 'Invisible characters break up words.' },
    'swapped-letters': {
      points: 70,
      help: 'The subject or sender has a zero for an O, or a capital I for an l.',
    },
    'split-letters': { points: 70, help: 'Punctuation breaks up words of the subject or sender.' },
    'broken-words': { points: 70, help: 'Tags or comments break up many words.' },
    'encoded-letters': { points: 60, help: 'Ordinary letters are written as HTML entities.' },
    'hidden-text': { points: 140, help: 'It hides many words that its visible text does not have.' },
    'decoy-text': { points: 90, help: 'Its plain text has little to do with its HTML.' },
    'image-only': { points: 75, help: 'It is a linked picture with hardly any text.' },
    placeholder: {
      points: 50,
      help: 'A mass-mailing placeholder was left in the subject, the sender or the greeting.',
    },
  },
  analyze({ message }) {
    const headline = `${message.once(authorOf).name} ¦ ${message.subject}`.slice(0, 1000)
    const text = message.text.slice(0, 10_000)
    const total = (name: 'brokenWords' | 'encodedLetters'): number =>
      message.documents.reduce((sum, document) => sum + document[name], 0)
    const swapped = SWAPPED_LETTERS.exec(headline.replace(/\S*[@_/=]\S*/g, ' '))?.[0]
    const placeholder = PLACEHOLDER.exec(
      `${headline} ${message.documents.length > 0 ? text.slice(0, 300) : ''}`,
    )?.[0]
    const hidden = hiddenWords(message)
    // Soft hyphens in a long text are typography.
    const invisibles =
      countForeign(headline, INVISIBLE_IN_WORD) * 5 +
      countForeign(text.replaceAll('\u00ad', ''), INVISIBLE_IN_WORD)
    return raiseWhere({
      'styled-letters':
        STYLED_LETTERS.test(headline) &&
        'Its subject or sender is spelled in ornamental letters, which word filters cannot read.',
      'mixed-scripts':
        countForeign(headline, MIXED_SCRIPTS) * 5 + countForeign(text, MIXED_SCRIPTS) >= 5 &&
        'Its words mix in look-alike letters from another script.',
      'invisible-characters': invisibles >= 5 && 'Invisible characters break up its words.',
      'swapped-letters': swapped && `It spells ${quote(swapped)} with a look-alike character.`,
      'split-letters':
        SPLIT_LETTERS.test(headline) && 'Punctuation breaks up the words of its subject or sender.',
      'broken-words': total('brokenWords') >= 8 + message.text.length / 500 && 'Markup breaks up its words.',
      'encoded-letters': total('encodedLetters') >= 30 && 'Its letters are needlessly encoded.',
      'hidden-text': hidden >= 40 && `It hides ${hidden} words from its reader.`,
      'decoy-text': hasDecoyText(message) && 'Its plain text says something other than what its reader sees.',
      'image-only': isImageOnly(message) && 'It is a linked picture with hardly any text.',
      placeholder: placeholder && `It still has the mass-mailing placeholder ${quote(placeholder)}.`,
    })
  },
})
