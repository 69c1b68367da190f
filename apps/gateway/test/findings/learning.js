// As in content.js, for the analyzers that learn.
import { emptyModel, featuresOf, Message, share, teach } from '@postern/analyzers'
import { manyOnTopic, onTopic } from '../rig/topics.js'

export const READING = { shortestWord: 3, longestWord: 20, bytesRead: 8000 }
export const teachingOf = (raw, label) => ({
  features: featuresOf(new Message(Buffer.from(raw)), READING),
  label,
  weight: 1,
})

export function trainedModel(spamCount = 100) {
  const model = emptyModel('tenant')
  teach(
    model,
    [
      ...manyOnTopic('office', 100).map((raw) => teachingOf(raw, 'good')),
      ...manyOnTopic('gadgets', spamCount).map((raw) => teachingOf(raw, 'spam')),
    ],
    0,
  )
  return model
}

const [ready, unready] = [100, 99].map((count) => ({ tenant: share(trainedModel(count)) }))
export const learned = (topic, models = ready) => ({
  raw: onTopic(topic, 900),
  ports: { models: async () => models },
})
const beforeAndAfter = (topic) => [learned(topic), learned(topic, unready)]
const remembering = (wanted, count = 1, most = 99) => ({
  ports: {
    recall: async (_tenant, kind, keys) =>
      kind === wanted ? keys.slice(0, most).map((key) => ({ key, count })) : [],
  },
})
const REPLY = { headers: { 'In-Reply-To': '<1@example.org>' } }

export const LEARNING_CASES = [
  ['bayes.spam', ...beforeAndAfter('gadgets')],
  ['bayes.good', ...beforeAndAfter('office')],
  ['bayes.unsure', ...beforeAndAfter('garden')],
  ['learner.spam', ...beforeAndAfter('gadgets')],
  ['learner.good', ...beforeAndAfter('office')],
  ['autofriends.friend', remembering('friends'), {}],
  [
    'autofriends.forged-friend',
    { ...remembering('friends'), zone: { 'example.net': { TXT: ['v=spf1 -all'] } } },
    {},
  ],
  ['autofriends.reply', { ...remembering('sent'), ...REPLY }, REPLY],
  [
    'campaigns.campaign',
    { ...remembering('campaigns', 3), raw: onTopic('garden', 1) },
    { ...remembering('campaigns', 2), raw: onTopic('garden', 1) },
  ],
]
