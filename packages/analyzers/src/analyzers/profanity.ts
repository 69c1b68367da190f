import { z } from 'zod'
import { defineAnalyzer, quote, type Raised } from '../contract/analyzer.ts'
import { capSetting, setting } from '../contract/settings.ts'
import shipped from '../data/profanity.json' with { type: 'json' }
import { pointsOf } from '../lists/list.ts'
import { phraseList } from '../lists/phrase-list.ts'

export const profanity = defineAnalyzer({
  id: 'profanity',
  title: 'Profanity',
  help: 'Adds points for profane words. Raise them, and the cap, to keep such mail from children.',
  stage: 'content',
  settings: {
    showWords: setting(
      z.boolean().default(false),
      'Show the words in reports',
      'When off, a report has a dash for each letter.',
    ),
    cap: capSetting(1000),
  },
  lists: {
    profanity: {
      title: 'Profanity',
      help: 'Never displayed; a word can be checked, added or removed.',
      kind: phraseList,
      shipped,
      isSecret: true,
    },
  },
  findings: { profanity: { points: 20, help: 'A profane word.' } },
  analyze: ({ message, lists, settings }) =>
    lists.profanity.find(message.searchable).map((hit): Raised<'profanity'> => {
      const word = hit.key.replaceAll('*', '')
      return {
        code: 'profanity',
        points: pointsOf(hit),
        detail: `It contains the profanity ${quote(settings.showWords ? word : '-'.repeat(word.length))}.`,
      }
    }),
})
