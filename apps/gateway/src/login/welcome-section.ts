import { defineSection, setting } from '@postern/analyzers'
import { WELCOME_PLACEHOLDERS } from '@postern/shared'
import { z } from 'zod'
import letters from './letters.json' with { type: 'json' }

function template(longest: number, names: readonly string[]): z.ZodString {
  const isKnown = (text: string): boolean =>
    [...text.matchAll(/\{(\w+)\}/g)].every(([, name = '']) => names.includes(name))
  return z
    .string()
    .trim()
    .min(1, 'write something')
    .max(longest)
    .refine(isKnown, `the placeholders are ${names.map((name) => `{${name}}`).join(', ')}`)
}

const ALL = Object.keys(WELCOME_PLACEHOLDERS)
/** Subjects show in tracking and in the queue, where a one-time link must not. */
const IN_SUBJECT = ALL.filter((name) => name !== 'link')

export const welcomeSection = defineSection({
  id: 'welcome',
  title: 'Welcome message',
  help: 'The mail that tells people about their Mail Jail, and invites them to it.',
  layer: 'tenant',
  settings: {
    automatic: setting(
      z.boolean().default(false),
      'Send it to each new account',
      'However the account is made, imports and directories included, provided that it may log in.',
    ),
    subject: setting(
      template(200, IN_SUBJECT)
        .regex(/^\P{Cc}*$/u, 'use one line')
        .default(letters.welcome.subject),
      'Subject',
      'It may hold {email}, {url} and {organisation}.',
    ),
    text: setting(
      template(20_000, ALL)
        .refine((text) => !text.includes('\0'), 'use plain text')
        .default(letters.welcome.text.join('\n')),
      'Text',
      'It may also hold {link}: a one-time link to choose a password, or the login page for those who need none.',
    ).meta({ multiline: true }),
  },
})
