import { z } from 'zod'
import { pageSchema } from './paging.ts'

/** By the id of each one's settings. */
export const REPLY_TITLES = {
  turing: 'Turing test',
  stamps: 'Stamp request',
  bouncer: 'Bounce',
  blocknotice: 'Block notice',
  autoresponder: 'Automatic answer',
} as const
export type ReplyKind = keyof typeof REPLY_TITLES

/** The jail's actions that send a reply. */
export const REPLY_ACTIONS = ['turing', 'stamp', 'bounce'] as const
export type ReplyAction = (typeof REPLY_ACTIONS)[number]

export const replyNoteSchema = z.object({
  id: z.string(),
  at: z.string(),
  title: z.string(),
  to: z.string(),
  isSent: z.boolean(),
  /** Why it was sent, or was not. */
  note: z.string(),
  bouncedAt: z.string().nullable(),
})
export type ReplyNote = z.infer<typeof replyNoteSchema>

const replyRecordSchema = replyNoteSchema.extend({ account: z.string() })
export type ReplyRecord = z.infer<typeof replyRecordSchema>
export const replyPageSchema = pageSchema(replyRecordSchema)

export const challengeStateSchema = z.enum(['sent', 'passed', 'expired'])
export type ChallengeState = z.infer<typeof challengeStateSchema>

export const linkSchema = z.object({ token: z.string().max(200) })

export const challengeSchema = z.object({
  kind: z.enum(['turing', 'stamps']),
  state: challengeStateSchema,
  /** The user, as the sender addressed them. */
  to: z.string(),
  waiting: z.number(),
  /** For a stamp, such as "0.50 USD". */
  price: z.string().nullable(),
})
export type ChallengeView = z.infer<typeof challengeSchema>

export const PUZZLE_VARIANTS = 4

export const puzzleRequestSchema = linkSchema.extend({
  form: z.enum(['letters', 'words']),
  variant: z
    .number()
    .int()
    .min(0)
    .max(PUZZLE_VARIANTS - 1)
    .default(0),
})
export type PuzzleRequest = z.infer<typeof puzzleRequestSchema>

/** An ALTCHA challenge. */
const workSchema = z.object({
  parameters: z.object({
    algorithm: z.string(),
    cost: z.number(),
    keyLength: z.number(),
    keyPrefix: z.string(),
    nonce: z.string(),
    salt: z.string(),
  }),
  signature: z.string(),
})

export const puzzleSchema = z.object({
  /** A data URL, for `letters`. */
  image: z.string().nullable(),
  question: z.string(),
  work: workSchema,
})
export type Puzzle = z.infer<typeof puzzleSchema>

export const puzzleAnswerSchema = puzzleRequestSchema.extend({
  answer: z.string().max(200),
  work: workSchema,
  solution: z.object({ counter: z.number(), derivedKey: z.string().max(200) }),
})
export type PuzzleAnswer = z.infer<typeof puzzleAnswerSchema>

export const stampStateSchema = z.enum(['open', 'pending', 'paid', 'declined', 'mismatch', 'abandoned'])
export type StampState = z.infer<typeof stampStateSchema>

/** What the payer sees on coming back from PayPal. */
export const paymentSchema = z.object({
  state: stampStateSchema,
  price: z.string(),
  /** The challenge's own page, while it is stored. */
  challengeUrl: z.string().nullable(),
})
export type Payment = z.infer<typeof paymentSchema>

export const stampSchema = z.object({
  id: z.string(),
  at: z.string(),
  account: z.string(),
  sender: z.string(),
  payee: z.string(),
  amount: z.string(),
  currency: z.string(),
  state: stampStateSchema,
  note: z.string(),
  orderId: z.string().nullable(),
  captureId: z.string().nullable(),
})
export type StampRecord = z.infer<typeof stampSchema>
export const stampPageSchema = pageSchema(stampSchema)

export const signingSchema = z.object({
  hasKey: z.boolean(),
  isOn: z.boolean(),
  /** TXT records, one for each domain. */
  records: z.array(z.object({ name: z.string(), value: z.string() })),
})
export type Signing = z.infer<typeof signingSchema>
