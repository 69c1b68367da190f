import type { Message } from '@postern/analyzers'
import { bodyOf } from './body.ts'
import { decodedSource } from './decoded.ts'

interface Input {
  message: Message
  /** As given, before line ends are made uniform. */
  raw: Uint8Array
  quotes: string[]
}

/** The forms in which a stored message is shown or indexed. Large libraries load only when a thread needs them. */
export const RENDERINGS = {
  body: ({ message, quotes }: Input) => bodyOf(message, quotes),
  decoded: ({ message }: Input) => decodedSource(message),
  preview: async ({ message }: Input) => (await import('./preview.ts')).previewOf(message),
  outlook: async ({ raw }: Input) => (await import('./outlook.ts')).fromOutlook(raw),
  searchable: ({ message }: Input) => ({
    to: [...message.headers('to'), ...message.headers('cc')].join(' '),
    text: [...message.structure.parts.flatMap((part) => part.names[0] ?? []), message.text].join(' '),
  }),
}

export type RenderingName = keyof typeof RENDERINGS
export type Rendered<Name extends RenderingName> = Awaited<ReturnType<(typeof RENDERINGS)[Name]>>
