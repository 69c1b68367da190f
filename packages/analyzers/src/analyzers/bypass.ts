import { z } from 'zod'
import { defineAnalyzer } from '../contract/analyzer.ts'
import { setting } from '../contract/settings.ts'
import { plainText } from '../text/fold.ts'
import { wordsIn } from '../text/words.ts'

const spaced = (text: string): string => ` ${wordsIn(plainText(text)).join(' ')} `

export const bypass = defineAnalyzer({
  id: 'bypass',
  title: 'Bypass word',
  help: 'A word that you give to people, and that gets their mail through when they put it in the subject.',
  stage: 'content',
  settings: {
    word: setting(
      z
        .string()
        .max(100)
        .refine(
          (word) => word === '' || spaced(word).trim().length >= 4,
          'use at least four letters or digits',
        )
        .default(''),
      'Bypass word',
      'Empty means none. It does not help a listed spammer.',
    ),
  },
  findings: { 'bypass-word': { points: -20_000, help: 'The subject has the bypass word.' } },
  analyze({ message, settings }) {
    const hasWord = settings.word !== '' && spaced(message.subject).includes(spaced(settings.word))
    return hasWord
      ? [{ code: 'bypass-word', ruling: 'subscribed', detail: 'The subject has your bypass word.' }]
      : []
  },
})
