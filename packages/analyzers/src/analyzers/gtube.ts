import { defineAnalyzer } from '../contract/analyzer.ts'

export const GTUBE = 'XJS*C4JDBQADN1.NSBN3*2IDNEN*GTUBE-STANDARD-ANTI-UBE-TEST-EMAIL*C.34X'

export const gtube = defineAnalyzer({
  id: 'gtube',
  title: 'GTUBE',
  help: 'Treats the standard test string as spam, even from a friend, so that you can try the jail.',
  stage: 'content',
  settings: {},
  findings: { gtube: { points: 1000, help: 'The message holds the GTUBE test string.' } },
  analyze({ message }) {
    const isTest =
      message.raw.includes(GTUBE) || message.allText.includes(GTUBE) || message.subject.includes(GTUBE)
    return isTest
      ? [
          {
            code: 'gtube',
            ruling: 'gtube',
            detail: 'It contains GTUBE, the standard test string for spam filters.',
          },
        ]
      : []
  },
})
