import { setting } from '@postern/analyzers'
import { z } from 'zod'

/** Shipped wording, as a data file holds it. */
export interface Template {
  subject: string
  text: readonly string[]
  /** Each placeholder, with the value that the preview shows. */
  examples: Record<string, string>
  /** Placeholders that the text is useless without. They are kept out of the subject, which tracking shows. */
  required?: readonly string[]
}

const namesIn = (text: string): string[] => [...text.matchAll(/\{(\w+)\}/g)].map(([, name = '']) => name)
const inBraces = (names: readonly string[]): string => names.map((name) => `{${name}}`).join(', ')

function wording(longest: number, names: readonly string[]): z.ZodString {
  return z
    .string()
    .trim()
    .min(1, 'write something')
    .max(longest)
    .refine(
      (text) => namesIn(text).every((name) => names.includes(name)),
      `the placeholders are ${inBraces(names)}`,
    )
}

/**
 * The settings `subject` and `text`, to spread into a section. They are edited and reset like any
 * other, and `examples` in their declaration gives the section a preview.
 */
export function templateSettings({ subject, text, examples, required = [] }: Template): {
  subject: z.ZodDefault<z.ZodString>
  text: z.ZodDefault<z.ZodString>
} {
  const names = Object.keys(examples)
  const inSubject = names.filter((name) => !required.includes(name))
  return {
    subject: setting(
      wording(200, inSubject)
        .regex(/^\P{Cc}*$/u, 'use one line')
        .default(subject),
      'Subject',
      `It may hold ${inBraces(inSubject)}.`,
    ),
    text: setting(
      wording(20_000, names)
        .refine((given) => !given.includes('\0'), 'use plain text')
        .refine(
          (given) => required.every((name) => namesIn(given).includes(name)),
          `it must hold ${inBraces(required)}`,
        )
        .default(text.join('\n')),
      'Text',
      `It may hold ${inBraces(names)}.`,
    ).meta({ multiline: true, placeholders: examples }),
  }
}
