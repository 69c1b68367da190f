import { defineSection, foldAddress, isAddress, setting } from '@postern/analyzers'
import { z } from 'zod'

const address = z
  .string()
  .refine((text) => text === '' || isAddress(foldAddress(text)), 'use an address')
  .default('')
const days = (count: number): z.ZodDefault<z.ZodNumber> => z.number().int().min(1).max(3650).default(count)

export const learningSection = defineSection({
  id: 'learning',
  title: 'Learning',
  help: 'What teaches the Bayesian analyzer and the learner.',
  layer: 'tenant',
  settings: {
    automatic: setting(
      z.boolean().default(true),
      'Learn automatically',
      'From outgoing mail, traps, proven friends, replies, and verdicts that several checks agree on.',
    ),
    strategy: setting(
      z.enum(['errors', 'always']).default('errors'),
      'Strategy',
      'Once ready, "errors" learns automatically only what it would have got wrong or been unsure of; "always" learns all that the evidence supports.',
    ),
    spamAddress: setting(address, 'Spam address', 'Users forward missed spam to it. Empty means none.'),
    goodAddress: setting(address, 'Not-spam address', 'Users forward good mail to it. Empty means none.'),
    password: setting(
      z
        .string()
        .regex(/^([\w.-]{8,40})?$/, 'use 8 to 40 letters, digits, dots, hyphens or underscores')
        .meta({ secret: true })
        .default(''),
      'Password',
      'From outside, those addresses work only as name+password@. Empty means only from inside.',
    ),
    rareWordDays: setting(
      days(30),
      'Days for rare words',
      'A word that was seen just once is forgotten after this.',
    ),
    wordDays: setting(
      days(180),
      'Days for all words',
      'A word that has not been taught for this long is forgotten.',
    ),
  },
})
