import { defineAnalyzer, type Raised } from '../contract/analyzer.ts'
import { marginOf } from '../learning/linear.ts'
import { personalVector } from '../learning/personal.ts'
import type { SharedModel } from '../learning/shared-model.ts'
import { strongest } from '../learning/strongest.ts'
import { describeToken } from '../learning/tokens.ts'
import type { Message } from '../message/message.ts'
import { bayes, type Reviewed, readyModels, sharedFeatures } from './bayes.ts'

const NAMED_TOKENS = 5
/** A margin this near zero gives no points. */
const DOUBT = 0.05
/** Beyond the margin that training aims for, confidence grows this far. */
const MOST_CONFIDENCE = 1.5

/** The names of headers and the kinds of parts mean little to a reader. */
const UNTELLING = /^(?:header|part|content-type):/

function evidenceFor(models: readonly SharedModel[], { tokens, hashes }: Reviewed, sign: number): string[] {
  const pulls = tokens.map((token, index) => {
    let sum = 0
    for (const { weights } of models) sum += weights[(hashes[index] ?? 0) & (weights.length - 1)] ?? 0
    return sign * sum > 0 && !UNTELLING.test(token) ? sign * sum : 0
  })
  return strongest(pulls, NAMED_TOKENS, Number.MIN_VALUE).map((index) => describeToken(tokens[index] ?? ''))
}

const sharedMargin = (_: Message, features: Reviewed, tenant: SharedModel): number =>
  marginOf(tenant.weights, features.vector)

function judge(
  message: Message,
  features: Reviewed,
  tenant: SharedModel | undefined,
  personal: SharedModel | undefined,
): Raised<'spam' | 'good'>[] {
  const shared = tenant ? message.once(sharedMargin, features, tenant) : 0
  const margin = shared + (personal ? marginOf(personal.weights, personalVector(features, tenant)) : 0)
  const times = Math.min(MOST_CONFIDENCE, Math.abs(margin) - DOUBT)
  if (times <= 0) return []
  const models = [tenant, personal].filter((model) => model !== undefined)
  const evidence = evidenceFor(models, features, Math.sign(margin))
  const kind = margin > 0 ? 'spam' : 'good mail'
  const detail = `It is ${times < 0.4 ? 'somewhat' : 'very much'} like the ${kind} that Postern has learned${evidence.length > 0 ? `: ${evidence.join(', ')}` : ''}.`
  return [{ code: margin > 0 ? 'spam' : 'good', times, detail }]
}

export const learner = defineAnalyzer({
  id: 'learner',
  title: 'Learner',
  help: 'A linear classifier over words and runs of characters. When confident, it outweighs the fixed rules. It abstains until it has seen 100 messages of each kind.',
  stage: 'content',
  readsRecipient: true,
  uses: ['bayes'],
  settings: {},
  findings: {
    spam: {
      points: 600,
      help: 'For a message as clearly spam as those that it learned; less when unsure, and up to half as much again.',
    },
    good: { points: -600, help: 'The same, for good mail.' },
  },
  async analyze(context) {
    const models = await readyModels(context)
    if (!models) return []
    const features = sharedFeatures(context.message, context.configurationOf(bayes).settings)
    return context.message.once(judge, features, models.tenant, models.personal)
  },
})
