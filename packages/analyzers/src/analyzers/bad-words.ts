import { z } from 'zod'
import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { abstainWhere } from '../contract/raise.ts'
import { pointsSchema, setting } from '../contract/settings.ts'
import shipped from '../data/bad-words.json' with { type: 'json' }
import { LONGEST_TEXT } from '../html/document.ts'
import { pointsOf } from '../lists/list.ts'
import { phraseList } from '../lists/phrase-list.ts'
import { linesOf } from '../lists/shipped.ts'

/** In a longer text, a shipped phrase is more likely to be there by chance. */
const ORDINARY_LENGTH = 3000
const TEXT_CUT = `Only the first ${LONGEST_TEXT} characters of its text were judged.`

export const badWords = defineAnalyzer({
  id: 'badwords',
  title: 'BadWords',
  help: 'Adds points for the phrases of scams and hard selling.',
  stage: 'content',
  settings: {
    shippedCap: setting(
      pointsSchema.min(0).default(300),
      'Most points from shipped phrases',
      'Phrases that you or a master added always count in full.',
    ),
    discountLongText: setting(
      z.boolean().default(true),
      'Discount long texts',
      'Shipped phrases count for less in a text of more than 3,000 characters.',
    ),
  },
  lists: {
    badwords: {
      title: 'BadWords',
      help: 'Each phrase found in the headers or the text adds its points, once.',
      kind: phraseList,
      shipped: linesOf(shipped),
    },
  },
  findings: {
    'bad-word': { points: 50, help: 'A listed phrase; these points apply when its entry has none.' },
  },
  analyze({ message, lists, settings }) {
    const hits = lists.badwords.find(message.searchable)
    const share = settings.discountLongText ? Math.min(1, (ORDINARY_LENGTH / message.text.length) ** 0.75) : 1
    let room = settings.shippedCap
    const found = hits.flatMap((hit) => {
      const raised = {
        code: 'bad-word',
        points: pointsOf(hit),
        detail: `It contains the phrase ${quote(hit.key)}.`,
      } as const
      if (hit.layer !== 'shipped' || raised.points === undefined) return raised
      const isPartOfAnother = hits.some((other) => other !== hit && other.key.includes(hit.key))
      const points = isPartOfAnother ? 0 : Math.min(room, Math.round(raised.points * share))
      room -= points
      return points === 0 ? [] : { ...raised, points }
    })
    return [...found, ...abstainWhere(message.hasMoreText, TEXT_CUT)]
  },
})
