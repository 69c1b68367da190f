import { bayes, featuresOf, type Message } from '@postern/analyzers'
import { resolveSection } from '../../settings/layers.ts'
import { bodyOf } from './body.ts'
import { decodedSource } from './decoded.ts'

interface Input {
  message: Message
  /** As given, before line ends are made uniform. */
  raw: Uint8Array
  quotes: string[]
}

/** The forms in which a message is shown, indexed or learned. Large libraries load only when a thread needs them. */
export const RENDERINGS = {
  body: ({ message, quotes }: Input) => bodyOf(message, quotes),
  decoded: ({ message }: Input) => decodedSource(message),
  /** As the learners read it with the shipped settings. */
  features: ({ message }: Input) => featuresOf(message, resolveSection(bayes, [])),
  preview: async ({ message }: Input) => (await import('./preview.ts')).previewOf(message),
  outlook: async ({ raw }: Input) => (await import('./outlook.ts')).fromOutlook(raw),
  searchable: ({ message }: Input) => ({
    to: [...message.headers('to'), ...message.headers('cc')].join(' '),
    text: [...message.structure.parts.flatMap((part) => part.names[0] ?? []), message.text].join(' '),
  }),
}

export type RenderingName = keyof typeof RENDERINGS
export type Rendered<Name extends RenderingName> = Awaited<ReturnType<(typeof RENDERINGS)[Name]>>
