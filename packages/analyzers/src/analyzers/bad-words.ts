import { defineAnalyzer, quote } from '../contract/analyzer.ts'
import { pointsOf } from '../lists/list.ts'
import { phraseList } from '../lists/phrase-list.ts'

export const badWords = defineAnalyzer({
  id: 'badwords',
  title: 'BadWords',
  help: 'Adds points for the phrases of scams and hard selling.',
  stage: 'content',
  settings: {},
  lists: {
    badwords: {
      title: 'BadWords',
      help: 'Each phrase found in the headers or the text adds its points, once.',
      kind: phraseList,
    },
  },
  findings: {
    'bad-word': { points: 50, help: 'A listed phrase; these points apply when its entry has none.' },
  },
  analyze({ message, lists }) {
    return lists.badwords.find(message.searchable).map((hit) => ({
      code: 'bad-word',
      points: pointsOf(hit),
      detail: `It contains the phrase ${quote(hit.key)}.`,
    }))
  },
})
