import { defineSection, isDomain, parseRange, pointsSchema, setting } from '@postern/analyzers'
import { z } from 'zod'

export function isRange(text: string): boolean {
  try {
    return Boolean(parseRange(text))
  } catch {
    return false
  }
}

const ranges = z.array(z.string().refine(isRange, 'use an address or a range')).default([])
const isHostName = (text: string): boolean => isDomain(text) && /[a-z]/.test(text)
const rangesOrHosts = z
  .array(
    z
      .string()
      .toLowerCase()
      .refine((text) => isRange(text) || isHostName(text), 'use an address, a range or a host name'),
  )
  .max(100)
  .default([])

export const networkSection = defineSection({
  id: 'network',
  title: 'Network',
  help: 'Which machines are your own. None of these lists allows relaying.',
  layer: 'installation',
  settings: {
    trustedRelays: setting(
      rangesOrHosts,
      'Trusted relays',
      'Ranges or host names that pass mail on to Postern. The first outside hop in Received then counts as the client.',
    ),
    localNetworks: setting(
      rangesOrHosts,
      'Local networks',
      'Ranges or host names whose connections are not checked. Their mail is still analysed.',
    ),
    proxyFrom: setting(
      ranges,
      'PROXY protocol from',
      'Load balancers that start each connection with a version 1 header, and must.',
    ),
    xclientFrom: setting(ranges, 'XCLIENT from', 'Machines that may name the real client with XCLIENT.'),
    adminNetworks: setting(
      ranges.unwrap().default(['127.0.0.1', '::1']),
      'Admin networks',
      'Where admin commands over SMTP, and requests for metrics, may come from. Never through a proxy.',
    ),
    webProxies: setting(
      ranges,
      'Web proxies',
      'Proxies in front of the web client. Only their X-Forwarded-For is believed, and they never get the metrics.',
    ),
    tenantRanges: setting(
      ranges,
      'Networks for every organisation’s servers',
      'With several organisations, a mail server, directory or identity provider that a master enters is reached only here, or in that organisation’s own networks. So, always, is a sender’s MX on a private address.',
    ),
    callOutRanges: setting(
      ranges,
      'Private ranges for call-outs',
      'Call-outs reach a private, loopback or link-local address only if it is here.',
    ),
    callOutPort: setting(
      z.number().int().min(1).max(65_535).default(25),
      'Call-out port',
      'For a firewall that maps ports.',
    ),
  },
})

export const throttleSection = defineSection({
  id: 'throttle',
  title: 'Throttling',
  help: 'Limits for each outside client, shared by all nodes.',
  layer: 'installation',
  settings: {
    greetingPauseSeconds: setting(
      z.number().min(0).max(30).default(0),
      'Pause before the greeting',
      'A longer wait finds more clients that talk too early.',
    ),
    messagesPerHour: setting(
      z.number().int().min(0).default(0),
      'Messages an hour',
      'Further ones get 451. 0 means no limit.',
    ),
    freeGuesses: setting(
      z.number().int().min(0).default(10),
      'Unknown recipients before slowing',
      'Past this many in ten minutes, each answer to RCPT is delayed.',
    ),
    guessDelaySeconds: setting(
      z.number().min(0).max(30).default(1),
      'Delay for guessers',
      '0 turns the slow-down off.',
    ),
  },
})

export const greylistSection = defineSection({
  id: 'greylist',
  title: 'Greylisting',
  help: 'Defers the first message from an unknown sender, which a real mail server sends again.',
  layer: 'tenant',
  settings: {
    enabled: setting(z.boolean().default(false), 'On', 'It delays some good mail by minutes.', 'user'),
    delaySeconds: setting(
      z.number().min(0).max(3600).default(120),
      'Delay',
      'A retry sooner than this is deferred too.',
    ),
    retryHours: setting(
      z.number().min(0).max(168).default(48),
      'Time to retry',
      'A later retry counts as a first try.',
    ),
    rememberDays: setting(
      z.number().min(0).max(365).default(35),
      'Days of trust',
      'How long after its last message a sender who retried skips greylisting.',
    ),
  },
})

export const refusalSection = defineSection({
  id: 'refusal',
  title: 'Refusal during SMTP',
  help: 'Tells the sender at once that a message is not wanted, so that a real one finds out.',
  layer: 'tenant',
  settings: {
    score: setting(
      pointsSchema.min(0).default(0),
      'Refuse above',
      'Spam with more points than this, for every recipient, gets 550 and is not jailed. 0 means never.',
    ),
  },
})
