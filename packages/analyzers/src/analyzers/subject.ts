import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { raiseWhere } from '../contract/raise.ts'
import { capSetting } from '../contract/settings.ts'
import type { Message } from '../message/message.ts'
import { visibleRecipients } from '../message/traits.ts'
import { looksRandom } from '../text/randomness.ts'

/** Lists put their name in brackets before the subject. */
const withoutListTag = (subject: string): string => subject.replace(/^\[[^\]]{1,40}\]\s*/, '')

function isShouting(subject: string): boolean {
  const capitals = subject.match(/\p{Lu}/gu)?.length ?? 0
  return capitals >= 12 && capitals > 6 * (subject.match(/\p{Ll}/gu)?.length ?? 0)
}

function randomTail(subject: string): string | undefined {
  const tail = /[\s#:(_-]([a-z0-9]{5,})[\s)\].!]*$/i.exec(subject.slice(-80))?.[1]
  // Order numbers and commit ids are codes too, but have one case.
  return tail && /[a-z]/.test(tail) && !/^[a-f0-9]+$/.test(tail) && looksRandom(tail) ? tail : undefined
}

function isFalseReply(message: Message, subject: string): boolean {
  if (!/^(re|aw|sv)\s*:/i.test(subject)) return false
  const refers = ['in-reply-to', 'references', 'thread-index'].some((name) => message.header(name))
  return !refers && !/^ ?>|wrote:|original message/im.test(message.allText)
}

export const subject = defineAnalyzer({
  id: 'subject',
  title: 'Subject',
  help: 'Looks for the marks of spam in the subject line.',
  stage: 'content',
  settings: { cap: capSetting(180) },
  findings: {
    missing: { points: 30, help: 'There is no Subject header.' },
    empty: { points: 20, help: 'The subject is blank.' },
    advertisement: { points: 150, help: 'The subject is labelled ADV.' },
    shouting: { points: 45, help: 'The subject is in capitals.' },
    padding: { points: 60, help: 'A long run of spaces, or words joined by underscores.' },
    'random-tail': { points: 60, help: 'Random letters at the end make each copy different.' },
    'false-reply': { points: 50, help: 'It starts with Re: but answers nothing.' },
    'your-address': { points: 75, help: 'The subject has your address where a name would be.' },
    punctuation: { points: 25, help: 'Runs of exclamation marks, question marks or currency signs.' },
    'reference-number': { points: 30, help: 'It ends in a long code, as mass mail does to look official.' },
  },
  analyze({ message }) {
    if (message.header('subject') === undefined)
      return [{ code: 'missing', detail: 'It has no subject line.' }]
    const text = withoutListTag(message.subject)
    const tail = randomTail(text)
    const lower = text.toLowerCase()
    return raiseWhere({
      empty: text === '' && 'Its subject is empty.',
      advertisement:
        /^\W{0,3}(ADV|ADLT)\b|\bADV:|[([]ADV[)\]]/.test(text) &&
        'Its subject says that it is an advertisement.',
      shouting: isShouting(text) && 'Its subject is in capitals.',
      padding: /\S {12,}\S{1,20}$|^\W*\p{L}+(_\p{L}+){3}/u.test(text) && 'Its subject is padded out.',
      'random-tail': tail && `Its subject ends in the random letters ${quote(tail)}.`,
      'false-reply': isFalseReply(message, text) && 'Its subject says “Re:”, but it answers no message.',
      'your-address':
        visibleRecipients(message).some(({ address }) => lower.includes(address)) &&
        'Its subject has the recipient’s address in it.',
      punctuation: /[!?]{3}|\${2}|[%#]{3}/.test(text) && 'Its subject is heavy with punctuation.',
      'reference-number':
        !tail &&
        /(?:[A-Z]{2,5}-\d{4,}|\d{7,})[\s)\]!.]*$/.test(text.slice(-60)) &&
        'Its subject ends in a long code.',
    })
  },
})
