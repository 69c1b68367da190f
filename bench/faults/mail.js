import { GTUBE, letter } from '../../apps/gateway/test/rig/smtp-client.js'
import { chanceFor } from './chance.js'

/** `dora` and `emil` come from the directory. */
export const USERS = ['ann', 'bob', 'cleo', 'dora', 'emil'].map((name) => `${name}@example.org`)
/** One user lists this domain as a spammer, so its mail has two outcomes. */
export const PEST = { domain: 'pest.example', listedBy: USERS[1] }
export const SENDER_DOMAINS = [
  ...Array.from({ length: 9 }, (_, index) => `firm${index}.example`),
  PEST.domain,
]

const LINES = [
  'The minutes of the meeting are below.',
  'Could we move the review to Thursday?',
  '.A line that starts with a dot must arrive with just one.',
  'Grüße aus Köln, and thanks for the drawings.',
  'I have left the keys at the front desk.',
  '',
]

/** The number is in the envelope, so that the mail server knows a message before its DATA. */
export const numberOf = (sender) => Number(/^n(\d+)@/.exec(sender)?.[1])

/** `outcomes` says for each recipient what should become of it. */
export function mailFor(seed, number, subject) {
  const chance = chanceFor(seed, `mail ${number}`)
  const domain = chance.pick(SENDER_DOMAINS)
  const from = `n${number}@${domain}`
  const to = chance.shuffle(USERS).slice(0, chance.pick([1, 1, 1, 1, 1, 1, 1, 1, 2, 3]))
  const isSpam = subject === undefined && chance.below(5) === 0
  const paragraph = `${chance.shuffle(LINES).join('\r\n')}\r\n`
  const raw = letter({
    subject: subject ?? `Notes ${number}`,
    body: isSpam ? GTUBE : paragraph.repeat(chance.below(100) === 0 ? 400 : 1 + chance.below(8)),
    headers: {
      From: `Sam <${from}>`,
      To: to.join(', '),
      'Message-ID': `<${from}>`,
      'MIME-Version': '1.0',
      'Content-Type': 'text/plain; charset=utf-8',
      'Content-Transfer-Encoding': '8bit',
    },
  })
  const isJailedFor = (address) => isSpam || (domain === PEST.domain && address === PEST.listedBy)
  const outcomes = to.map((address) => [address, isJailedFor(address) ? 'jailed' : 'delivered'])
  return { from, to, raw: Buffer.from(raw), outcomes }
}
