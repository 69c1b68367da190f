import { defineAnalyzer } from '../contract/analyzer.ts'
import { hashText } from '../learning/hash.ts'
import { marginOf, vectorOf } from '../learning/linear.ts'
import { personalVector } from '../learning/personal.ts'
import type { SharedModel } from '../learning/shared-model.ts'
import { describeToken } from '../learning/tokens.ts'
import { bayes, readyModels, sharedFeatures } from './bayes.ts'

const NAMED_TOKENS = 5
/** A margin this near zero gives no points. */
const DOUBT = 0.05
/** Beyond the margin that training aims for, confidence grows this far. */
const MOST_CONFIDENCE = 1.5

function evidenceFor(models: readonly SharedModel[], tokens: readonly string[], sign: number): string[] {
  const pullOf = (token: string): number => {
    const hash = hashText(token)
    return sign * models.reduce((sum, { weights }) => sum + (weights[hash & (weights.length - 1)] ?? 0), 0)
  }
  // The names of headers and the kinds of parts mean little to a reader.
  const pulls = tokens
    .filter((token) => !/^(header|part|content-type):/.test(token))
    .map((token) => ({ token, pull: pullOf(token) }))
  return pulls
    .filter(({ pull }) => pull > 0)
    .sort((a, b) => b.pull - a.pull)
    .slice(0, NAMED_TOKENS)
    .map(({ token }) => describeToken(token))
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
    const { tenant, personal } = models
    const shared = tenant ? marginOf(tenant.weights, vectorOf(features)) : 0
    const margin = shared + (personal ? marginOf(personal.weights, personalVector(features, tenant)) : 0)
    const times = Math.min(MOST_CONFIDENCE, Math.abs(margin) - DOUBT)
    if (times <= 0) return []
    const evidence = evidenceFor(models.all, features.tokens, Math.sign(margin))
    const kind = margin > 0 ? 'spam' : 'good mail'
    const detail = `It is ${times < 0.4 ? 'somewhat' : 'very much'} like the ${kind} that Postern has learned${evidence.length > 0 ? `: ${evidence.join(', ')}` : ''}.`
    return [{ code: margin > 0 ? 'spam' : 'good', times, detail }]
  },
})
