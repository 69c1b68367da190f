import {
  challengeSchema,
  linkSchema,
  paymentSchema,
  puzzleAnswerSchema,
  puzzleRequestSchema,
  puzzleSchema,
} from '@postern/shared'
import { z } from 'zod'
import { findChallenge, viewChallenge } from '../../responses/challenges/challenges.ts'
import { answerPuzzle, showPuzzle } from '../../responses/challenges/turing.ts'
import { orderStamp } from '../../responses/stamps/ordering.ts'
import { completePayment, viewPayment } from '../../responses/stamps/settling.ts'
import { type Api, type ApiNeeds, route } from '../api.ts'

/** For senders, who have a link and no login. Even those that only read are POSTs, to keep the token out of logs. */
export function addChallengeRoutes(api: Api, needs: ApiNeeds): void {
  api.post(
    '/challenge',
    route('public', 'Read what a sender’s link asks for', { body: linkSchema, answer: challengeSchema }),
    async ({ body }) => viewChallenge(needs, await findChallenge(needs, body.token)),
  )

  api.post(
    '/challenge/puzzle',
    route('public', 'Read the puzzle of a Turing test', { body: puzzleRequestSchema, answer: puzzleSchema }),
    ({ body }) => showPuzzle(needs, body),
  )

  api.post(
    '/challenge/answer',
    route('public', 'Answer a Turing test', { body: puzzleAnswerSchema, answer: challengeSchema }),
    ({ body }) => answerPuzzle(needs, body),
  )

  api.post(
    '/challenge/order',
    route('public', 'Start paying for a stamp', { body: linkSchema, answer: z.object({ url: z.string() }) }),
    async ({ body }) => ({ url: await orderStamp(needs, body.token) }),
  )

  api.post(
    '/challenge/payment',
    route('public', 'Read the state of a payment', { body: linkSchema, answer: paymentSchema }),
    ({ body }) => viewPayment(needs, body.token),
  )

  api.post(
    '/challenge/payment/complete',
    route('public', 'Complete a payment that was approved at PayPal', {
      body: linkSchema,
      answer: paymentSchema,
    }),
    ({ body }) => completePayment(needs, body.token),
  )
}
