import { letter } from './smtp-client.js'

const TOPICS = {
  office:
    'agenda minutes budget review draft meeting schedule quarter planning report figures design release branch deadline workshop summary notes project team',
  gadgets:
    'gizmo dazzle sparkle bargain mega turbo ultra widget deluxe miracle stunning hottest amazing gleaming wonder trinket jumbo super blast craze',
  garden:
    'tulip compost seedling trowel orchard pruning mulch bulbs greenhouse hedge lavender border weeds blossom allotment harvest rhubarb trellis pond shed',
}

/** Seeded prose on a topic, with words that every topic has in between. */
export function prose(topic, seed, length = 40) {
  const words = TOPICS[topic].split(' ')
  const common = 'the and for with this that from your'.split(' ')
  let state = seed * 7919 + 13
  const pick = (from) => {
    state = (state * 48_271) % 2_147_483_647
    return from[state % from.length]
  }
  return Array.from({ length }, (_, index) => pick(index % 4 === 3 ? common : words)).join(' ')
}

export function onTopic(topic, seed, { extra = '', headers } = {}) {
  const From = `writer${seed}@${topic}.example`
  return letter({
    subject: `${prose(topic, seed + 5000, 3)} ${seed}`,
    body: `${prose(topic, seed)} ${extra}`,
    headers: { From, 'Message-ID': `<${seed}@${topic}.example>`, ...headers },
  })
}

export const manyOnTopic = (topic, count, first = 1) =>
  Array.from({ length: count }, (_, index) => onTopic(topic, first + index))
