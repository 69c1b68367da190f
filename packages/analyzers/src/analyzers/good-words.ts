import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { pointsOf } from '../lists/list.ts'
import { phraseList } from '../lists/phrase-list.ts'

export const goodWords = defineAnalyzer({
  id: 'goodwords',
  title: 'GoodWords',
  help: 'Takes points off for words about your work and interests.',
  stage: 'content',
  settings: {},
  lists: {
    goodwords: {
      title: 'GoodWords',
      help: 'Each phrase found in the headers or the text takes its points off, once.',
      kind: phraseList,
    },
  },
  findings: {
    'good-word': { points: -100, help: 'A listed phrase; these points apply when its entry has none.' },
  },
  analyze({ message, lists }) {
    if (lists.goodwords.isEmpty) return []
    return lists.goodwords.find(message.searchable).map((hit) => {
      const points = pointsOf(hit)
      return {
        code: 'good-word',
        points: points && -Math.abs(points),
        detail: `It contains the good word ${quote(hit.key)}.`,
      }
    })
  },
})
