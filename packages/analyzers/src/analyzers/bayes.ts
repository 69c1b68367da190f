import { z } from 'zod'
import { type Context, defineAnalyzer } from '../contract/analyzer.ts'
import { capSetting, setting } from '../contract/settings.ts'
import { type BayesAnswer, type BayesOptions, classify } from '../learning/bayes.ts'
import { type Features, featuresOf } from '../learning/features.ts'
import { type Vector, vectorOf } from '../learning/linear.ts'
import { isReady } from '../learning/model.ts'
import type { Models, SharedModel } from '../learning/shared-model.ts'
import { describeToken, type Reading } from '../learning/tokens.ts'
import type { Message } from '../message/message.ts'

const NAMED_WORDS = 5
const MOST_POINTS = 120
const whole = (lowest: number, highest: number): z.ZodNumber => z.number().int().min(lowest).max(highest)

/** A message as both learners read it. `hashes` are those of the tokens. */
export interface Reviewed extends Features {
  hashes: Uint32Array
  vector: Vector
}

function review(message: Message, shortestWord: number, longestWord: number, bytesRead: number): Reviewed {
  const features = featuresOf(message, { shortestWord, longestWord, bytesRead })
  const vector = vectorOf(features)
  return {
    tokens: features.tokens,
    grams: features.grams,
    hashes: vector[0]?.hashes ?? new Uint32Array(),
    vector,
  }
}

/** Once a message, for both learners. */
export function sharedFeatures(message: Message, reading: Reading): Reviewed {
  return message.once(review, reading.shortestWord, reading.longestWord, reading.bytesRead)
}

function answerOf(
  message: Message,
  tenant: SharedModel | undefined,
  personal: SharedModel | undefined,
  settings: Reading & BayesOptions,
): BayesAnswer {
  const models = [tenant, personal].filter((model) => model !== undefined)
  return classify(models, sharedFeatures(message, settings), settings)
}

/** The tenant's model and the recipient's own layer; nothing until one of them has seen enough. */
export async function readyModels({
  ports,
  organisation,
  recipient,
}: Pick<Context, 'ports' | 'organisation' | 'recipient'>): Promise<Models | undefined> {
  const models = await ports.models?.(organisation?.id, recipient?.accountId)
  const hasEnough = [models?.tenant, models?.personal].some((model) => model && isReady(model.messages))
  return hasEnough ? models : undefined
}

export const bayes = defineAnalyzer({
  id: 'bayes',
  title: 'Bayesian',
  help: 'Judges a message by how often its words were in the spam and the good mail that it has learned. It abstains until it has seen 100 of each.',
  stage: 'content',
  readsRecipient: true,
  readsPoints: true,
  settings: {
    cap: capSetting(MOST_POINTS),
    subtracts: setting(z.boolean().default(true), 'Add and subtract', 'When off, it only adds points.'),
    significantWords: setting(whole(1, 200).default(60), 'Words that count', 'The most significant ones.'),
    unknownProbability: setting(
      z.number().min(0.01).max(0.99).default(0.45),
      'Probability of an unknown word',
      'That a message with it is spam.',
    ),
    goodBias: setting(
      z.number().min(0.1).max(10).default(1.5),
      'Bias towards good mail',
      'A word in good mail counts this many times.',
    ),
    spamLevel: setting(
      z.number().min(0.5).max(0.99).default(0.7),
      'Spam level',
      'Points start above this probability, and credit as far below one half.',
    ),
    shortestWord: setting(
      whole(1, 10).default(3),
      'Shortest word',
      'In characters. Both learners read words this way.',
      'tenant',
    ),
    longestWord: setting(whole(5, 60).default(20), 'Longest word', 'In characters.', 'tenant'),
    bytesRead: setting(
      whole(500, 200_000).default(8000),
      'Text read',
      'Words come from this many characters.',
      'tenant',
    ),
  },
  findings: {
    spam: { points: MOST_POINTS, help: 'At most this, for words like those of spam.' },
    good: { points: -MOST_POINTS, help: 'At most this, for words like those of good mail.' },
    unsure: { points: 0, help: 'Its words point both ways.' },
  },
  async analyze(context) {
    const { message, settings } = context
    const models = await readyModels(context)
    if (!models) return []
    const { probability, words } = message.once(answerOf, models.tenant, models.personal, settings)
    const isSpam = probability > 0.5
    const times = (Math.max(probability, 1 - probability) - settings.spamLevel) / (1 - settings.spamLevel)
    const telling = words
      .filter((word) => times <= 0 || word.probability > 0.5 === isSpam)
      .slice(0, NAMED_WORDS)
    const because =
      telling.length > 0
        ? `, most of all by ${telling.map(({ token }) => describeToken(token)).join(', ')}`
        : ''
    const detail = `By its words it is ${Math.round(100 * probability)}% likely to be spam${because}.`
    if (times <= 0) return [{ code: 'unsure', detail }]
    if (isSpam) return [{ code: 'spam', times, detail }]
    const credit = Math.min(
      settings.subtracts ? settings.cap : 0,
      -times * (settings.points.good ?? -MOST_POINTS),
    )
    return [{ code: 'good', points: -credit, detail }]
  },
})
