import { z } from 'zod'
import { defineAnalyzer } from '../contract/analyzer.ts'
import { abstainWhere } from '../contract/raise.ts'
import { capSetting, setting } from '../contract/settings.ts'
import { DEEPEST_HTML } from '../html/document.ts'

/** At the middle sensitivity, text is loud when this share of it is. */
const LOUD_SHARE = 0.25
const MIDDLE = 5
const TOO_DEEP = `Its HTML is nested more than ${DEEPEST_HTML} deep, and how it looks below that was not judged.`

export const htmlVolume = defineAnalyzer({
  id: 'htmlvolume',
  title: 'HTML Volume',
  help: 'Adds points for mail that shouts with large type and loud colours.',
  stage: 'content',
  settings: {
    sensitivity: setting(
      z.number().int().min(1).max(10).default(MIDDLE),
      'Sensitivity',
      'At 10 a single heading counts; at 1 nearly all the text must shout.',
    ),
    cap: capSetting(60),
  },
  findings: {
    'large-fonts': { points: 20, help: 'Much of the text is 24 pixels or larger; up to double for more.' },
    'loud-colours': {
      points: 20,
      help: 'Much of the text is bright red, yellow, green or pink; up to double for more.',
    },
  },
  analyze({ message: { documents }, settings }) {
    const total = (count: (document: (typeof documents)[number]) => number): number =>
      documents.reduce((sum, document) => sum + count(document), 0)
    const letters = Math.max(
      200,
      total((document) => document.visibleText.length),
    )
    const { sensitivity } = settings
    const enough =
      sensitivity < MIDDLE
        ? LOUD_SHARE + 0.15 * (MIDDLE - sensitivity)
        : LOUD_SHARE / 2.5 ** (sensitivity - MIDDLE)
    const measures = [
      ['large-fonts', total((document) => document.largeLetters) / letters, 'large type'],
      ['loud-colours', total((document) => document.loudLetters) / letters, 'loud colours'],
    ] as const
    const found = measures
      .filter(([, share]) => share >= enough)
      .map(([code, share, what]) => ({
        code,
        times: Math.min(2, share / enough),
        detail: `${Math.min(100, Math.ceil(100 * share))}% of its text is in ${what}.`,
      }))
    const isTooDeep = documents.some((document) => document.isTooDeep)
    return [...found, ...abstainWhere(isTooDeep, TOO_DEEP)]
  },
})
