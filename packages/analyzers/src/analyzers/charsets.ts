import { isUtf8 } from 'node:buffer'
import { createRequire } from 'node:module'
import { z } from 'zod'
import { defineAnalyzer, quote, type Raised } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import { capSetting, pointsSchema, setting } from '../contract/settings.ts'
import type { Message } from '../message/message.ts'
import { decodedBody } from '../message/parts.ts'

const SCRIPTS = [
  'Latin',
  'Cyrillic',
  'Greek',
  'Arabic',
  'Hebrew',
  'Han',
  'Hiragana',
  'Katakana',
  'Hangul',
  'Thai',
  'Devanagari',
  'Bengali',
  'Tamil',
  'Armenian',
  'Georgian',
] as const
const LETTERS_OF = SCRIPTS.map((script) => [script, new RegExp(`\\p{sc=${script}}`, 'gu')] as const)
const SAMPLE = 3000
/** A name or a quotation in another script does not make a message foreign. */
const FOREIGN_SHARE = 0.3

function unreadScript(text: string, read: readonly string[]): string | undefined {
  if (read.length === 0 || (read.includes('Latin') && !/[\u0370-\u1fff\u3040-\ud7ff]/.test(text)))
    return undefined
  const counts = LETTERS_OF.map(([script, letters]) => ({ script, count: text.match(letters)?.length ?? 0 }))
  const unread = counts.filter(({ script }) => !read.includes(script)).sort((a, b) => b.count - a.count)
  const sum = (list: typeof counts): number => list.reduce((total, { count }) => total + count, 0)
  return sum(unread) >= 4 && sum(unread) > FOREIGN_SHARE * sum(counts) ? unread[0]?.script : undefined
}

function unreadLanguage(text: string, read: readonly string[]): string | undefined {
  if (read.length === 0 || text.length < 60) return undefined
  // Loaded on first use: its tables are large, and few users name languages.
  const { detect }: typeof import('tinyld') = createRequire(import.meta.url)('tinyld')
  const language = detect(text.slice(0, 1000))
  return language && !read.includes(language) ? language : undefined
}

function declaredCharsets(message: Message, inSubject: boolean, inBody: boolean): string[] {
  const subject = inSubject ? (message.fields.find((field) => field.name === 'subject')?.raw ?? '') : ''
  const ofSubject = [...subject.matchAll(/=\?([\w-]+)[?*]/g)].map((word) => word[1]?.toLowerCase() ?? '')
  return [...ofSubject, ...(inBody ? message.bodies.map((body) => body.part.charset) : [])].filter(Boolean)
}

function hasUndeclaredText(message: Message): boolean {
  return message.bodies.some(
    ({ part, source }) =>
      !part.charset &&
      (source.slice(0, SAMPLE).match(/[^\0-\x7f]/g)?.length ?? 0) > 30 &&
      !isUtf8(decodedBody(part)),
  )
}

export const charsets = defineAnalyzer({
  id: 'charsets',
  title: 'Charsets',
  help: 'Adds points for mail in scripts, languages or charsets that you do not read. Accents and emoji are free.',
  stage: 'content',
  settings: {
    scripts: setting(
      z.array(z.enum(SCRIPTS)).default(['Latin']),
      'Scripts that you read',
      `Of ${SCRIPTS.join(', ')}. Empty means all.`,
    ),
    languages: setting(
      z.array(z.string().regex(/^[a-z]{2}$/, 'use a two-letter code such as "en"')).default([]),
      'Languages that you read',
      'Two-letter codes. Empty means all.',
    ),
    charsets: setting(
      z.array(z.string().toLowerCase()).default([]),
      'Charsets that you read',
      'Empty means all. UTF-8 and US-ASCII always pass.',
    ),
    where: setting(
      z.enum(['subject', 'body', 'both']).default('both'),
      'Where to look',
      'In the subject, the body or both.',
    ),
    characters: setting(
      z.record(z.string().regex(/^.$/u, 'use one character'), pointsSchema).default({}),
      'Points for characters',
      'For example {"¥": 30}. Each counts once.',
    ),
    cap: capSetting(120),
  },
  findings: {
    script: { points: 70, help: 'Much of it is in a script that you do not read.' },
    language: { points: 55, help: 'It is in a language that you do not read.' },
    charset: { points: 55, help: 'It declares a charset that you do not read.' },
    character: { points: 0, help: 'It has a character that you gave points.' },
    undeclared: { points: 30, help: 'Its text is neither ASCII nor UTF-8, and declares no charset.' },
    garbled: { points: 30, help: 'Its text cannot be decoded.' },
  },
  analyze({ message, settings }) {
    const [inSubject, inBody] = [settings.where !== 'body', settings.where !== 'subject']
    const texts = [inSubject ? message.subject : '', inBody ? message.text.slice(0, SAMPLE) : '']
    const text = texts.join('\n')
    const script = texts.map((each) => unreadScript(each, settings.scripts)).find(Boolean)
    const language = !script && unreadLanguage(text, settings.languages)
    const known = [...settings.charsets, 'utf-8', 'us-ascii']
    const charset =
      settings.charsets.length > 0 &&
      declaredCharsets(message, inSubject, inBody).find((name) => !known.includes(name))
    const chosen = Object.entries(settings.characters).filter(([character]) => text.includes(character))
    return [
      ...raiseWhere({
        script: script && `It is written in the ${script} script, which is not among those that you read.`,
        language:
          language &&
          `It seems to be in the language ${quote(language)}, which is not among those that you read.`,
        charset: charset && `It uses the charset ${quote(charset)}, which is not among those that you read.`,
        undeclared: inBody && hasUndeclaredText(message) && 'Its text does not say which charset it is in.',
        garbled: (text.match(/\ufffd/g)?.length ?? 0) > 4 + text.length / 50 && 'Its text is garbled.',
      }),
      ...chosen.map(
        ([character, points]): Raised<'character'> => ({
          code: 'character',
          points,
          detail: `It has the character ${quote(character)}.`,
        }),
      ),
    ]
  },
})
