import { z } from 'zod'

export const importReportSchema = z.object({
  summary: z.string(),
  /** Lines of the export that come, and that go. */
  added: z.array(z.string()),
  removed: z.array(z.string()),
  ignored: z.array(z.object({ place: z.string(), text: z.string(), why: z.string() })),
})
export type ImportReport = z.infer<typeof importReportSchema>

/** The report's lists are cut short, and `counts` has their whole lengths. */
export const importResultSchema = importReportSchema.extend({
  kind: z.string(),
  counts: z.object({ added: z.number(), removed: z.number(), ignored: z.number() }),
})
export type ImportResult = z.infer<typeof importResultSchema>

export const fileKindSchema = z.object({
  name: z.string(),
  title: z.string(),
  isList: z.boolean(),
  isExportable: z.boolean(),
})
export type FileKindView = z.infer<typeof fileKindSchema>

export const mailboxAnswerSchema = z.object({
  answer: z.enum(['exists', 'unknown-user', 'accepts-all', 'no-answer']),
  /** The server's reply, or why there was none. */
  reply: z.string(),
})
export type MailboxAnswer = z.infer<typeof mailboxAnswerSchema>
