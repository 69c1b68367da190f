import { z } from 'zod'
import { pageQuerySchema, pageSchema } from './paging.ts'
import { challengeStateSchema, REPLY_ACTIONS, replyNoteSchema } from './replies.ts'
import {
  actionSchema,
  attachmentSchema,
  findingSchema,
  jailKindSchema,
  messageClassSchema,
  verdictSchema,
} from './report.ts'

export const JAIL_COLUMNS = [
  'kind',
  'action',
  'score',
  'account',
  'from',
  'to',
  'subject',
  'size',
  'sent',
  'received',
] as const
export type JailColumn = (typeof JAIL_COLUMNS)[number]

const moment = z.union([z.iso.datetime({ offset: true }), z.iso.date()], 'use a date such as 2026-01-31')

export const jailFilterSchema = z.object({
  scope: z.enum(['own', 'tenant']).default('own').describe('`tenant` is every jail that the caller may see'),
  account: z.string().max(320).optional().describe('One of those jails'),
  view: z
    .enum(['all', 'review', 'bin'])
    .default('all')
    .describe('`review` is held mail that nobody has judged yet'),
  kind: jailKindSchema.optional(),
  class: messageClassSchema.optional(),
  since: moment.optional(),
  before: moment.optional(),
  q: z.string().max(2000).optional().describe('A search of addresses, subject and text'),
})
export type JailFilter = z.infer<typeof jailFilterSchema>

export const jailQuerySchema = jailFilterSchema.extend({
  ...pageQuerySchema.shape,
  sort: z
    .enum(JAIL_COLUMNS)
    .optional()
    .describe('By default the newest first; for `review` the lowest score'),
  order: z.enum(['asc', 'desc']).optional(),
})
export type JailQuery = z.infer<typeof jailQuerySchema>

export function orderOf({ view, sort, order }: Pick<JailQuery, 'view' | 'sort' | 'order'>): {
  sort: JailColumn
  order: 'asc' | 'desc'
} {
  const column = sort ?? (view === 'review' ? 'score' : 'received')
  return { sort: column, order: order ?? (column === 'received' || column === 'sent' ? 'desc' : 'asc') }
}

export const jailItemSchema = z.object({
  id: z.string(),
  from: z.string(),
  fromName: z.string(),
  to: z.string(),
  account: z.string(),
  subject: z.string(),
  score: z.number(),
  verdict: verdictSchema,
  kind: jailKindSchema,
  class: messageClassSchema,
  action: actionSchema,
  size: z.number(),
  /** What its Date header claims. */
  sentAt: z.string().nullable(),
  receivedAt: z.string(),
  releasedAt: z.string().nullable(),
  binnedAt: z.string().nullable(),
  /** What a person last said of it. */
  markedAs: z.enum(['good', 'spam']).nullable(),
  canRelease: z.boolean(),
  /** The original holds something that the safety checks would have removed or stopped. */
  dangerous: z.boolean(),
  /** Set once its sender has had a Turing test or a stamp request for it. */
  challenge: challengeStateSchema.nullable(),
})
export type JailItem = z.infer<typeof jailItemSchema>

export const jailPageSchema = pageSchema(jailItemSchema)
export type JailPage = z.infer<typeof jailPageSchema>

const bodySchema = z.object({
  text: z.string(),
  attachments: z.array(attachmentSchema),
  /** `host` is in punycode, so that a look-alike shows. */
  links: z.array(z.object({ text: z.string(), url: z.string(), host: z.string() })),
  hasHtml: z.boolean(),
  /** The passages that findings quote, as they are written in the message. */
  matches: z.array(z.string()),
})
export type MessageBody = z.infer<typeof bodySchema>

export const reportSchema = z.object({
  score: z.number(),
  threshold: z.number(),
  verdict: verdictSchema,
  /** The verdict in one plain sentence. */
  reason: z.string(),
  findings: z.array(findingSchema),
})
export type ScoreReport = z.infer<typeof reportSchema>

export const jailMessageSchema = jailItemSchema.extend({
  ...reportSchema.shape,
  replies: z.array(replyNoteSchema),
  envelope: z.object({ from: z.string(), to: z.string(), client: z.string(), helo: z.string() }),
  /** Null when the reader may see the report but not the message. */
  body: bodySchema.nullable(),
})
export type JailMessage = z.infer<typeof jailMessageSchema>

export const sourceSchema = z.object({ text: z.string(), isCut: z.boolean() })
export type MessageSource = z.infer<typeof sourceSchema>

export const releaseSchema = z.object({ id: z.string(), alreadyReleased: z.boolean() })
export type Release = z.infer<typeof releaseSchema>

export const LIST_ACTIONS = [
  'friend',
  'friend-domain',
  'spammer',
  'spammer-domain',
  'mailing-list',
  'to-list',
] as const
export type ListAction = (typeof LIST_ACTIONS)[number]

export const JAIL_ACTIONS = [
  'release',
  'release-friend',
  'good',
  'spam',
  ...LIST_ACTIONS,
  ...REPLY_ACTIONS,
  'relay',
  'complain',
  'rescore',
  'bayes',
  'bin',
  'restore',
  'delete',
] as const
export type JailAction = (typeof JAIL_ACTIONS)[number]

export const MOST_IDS = 500

export const jailActionSchema = z.object({
  action: z.enum(JAIL_ACTIONS),
  ids: z.array(z.string().max(100)).min(1).max(MOST_IDS),
  acceptDanger: z.boolean().default(false).describe('Also release originals that are marked dangerous'),
})
export type JailActionRequest = z.infer<typeof jailActionSchema>

/** One message's failure does not stop the others. */
export const actionResultSchema = z.object({
  id: z.string(),
  isDone: z.boolean(),
  note: z.string(),
  /** From `rescore` and `bayes`, which change nothing. */
  report: reportSchema.optional(),
})
export type ActionResult = z.infer<typeof actionResultSchema>

export const FILE_ACTIONS = [
  'score',
  'good',
  'spam',
  'friend',
  'friend-domain',
  'spammer',
  'spammer-domain',
] as const
export type FileAction = (typeof FILE_ACTIONS)[number]

export const fileResultSchema = z.object({
  from: z.string(),
  subject: z.string(),
  note: z.string(),
  report: reportSchema.optional(),
})
export type FileResult = z.infer<typeof fileResultSchema>
