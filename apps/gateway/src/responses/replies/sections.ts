import { defineSection, foldAddress, isAddress, pointsSchema, setting } from '@postern/analyzers'
import { z } from 'zod'
import { VIAS } from '../../delivery/deliveries.ts'
import currencies from '../stamps/currencies.json' with { type: 'json' }
import { templateSettings } from '../template-settings.ts'
import templates from './templates.json' with { type: 'json' }

const off = (title: string, help: string): z.ZodDefault<z.ZodBoolean> =>
  setting(z.boolean().default(false), title, help)

const automatic = setting(
  z.boolean().default(true),
  'Send automatically',
  'When off, it is sent only when you choose it in the jail.',
)

const challengeSettings = {
  automatic,
  lowest: setting(
    pointsSchema.nullable().default(null),
    'Lowest score',
    'Held mail with at least this many points earns one. Empty means above the spam threshold.',
  ),
  highest: setting(
    pointsSchema.nullable().default(null),
    'Highest score',
    'Empty means the trash threshold.',
  ),
  addFriend: off('Add to Friends', 'A sender who gets through becomes a friend, and is not asked again.'),
}

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }))
  } catch {
    return false
  }
}

export const repliesSection = defineSection({
  id: 'replies',
  title: 'Replies to senders',
  help: 'The limits on everything that Postern writes to a sender, and a record of what it wrote.',
  settings: {
    keepBounces: off(
      'Deliver their bounces',
      'When a reply bounces, treat the bounce as your mail. Otherwise it is only noted.',
    ),
    userDaily: setting(
      z.number().int().min(0).max(100_000).default(100),
      'Replies a day for a user',
      'In any 24 hours. 0 stops them all.',
      'tenant',
    ),
    tenantDaily: setting(
      z.number().int().min(0).max(1_000_000).default(2000),
      'Replies a day in all',
      'For the whole organisation, in any 24 hours. 0 stops them all.',
      'tenant',
    ),
  },
})

export const turingSection = defineSection({
  id: 'turing',
  title: 'Turing',
  help: 'Lets the sender of held mail release it, by showing on a web page that they are a person.',
  settings: {
    enabled: off('On', 'Only a sender whom SPF or DKIM proves gets the link.'),
    ...challengeSettings,
    ...templateSettings(templates.turing),
  },
})

export const stampsSection = defineSection({
  id: 'stamps',
  title: 'EMail Stamps',
  help: 'Lets the sender of held mail release it, by paying you a small sum through PayPal.',
  settings: {
    enabled: off('On', 'It also needs your PayPal address, and the organisation’s PayPal application.'),
    payee: setting(
      z
        .string()
        .trim()
        .refine((address) => address === '' || isAddress(foldAddress(address)), 'use an email address')
        .default(''),
      'PayPal address',
      'The account that is paid. Whoever pays sees this address, and the name on the account.',
    ),
    price: setting(
      z
        .number()
        .min(0.01)
        .max(999.99)
        .refine((price) => Number(price.toFixed(2)) === price, 'use at most two decimals')
        .default(0.5),
      'Price',
      `From 0.01 to 999.99. It is rounded up for ${currencies.withoutDecimals.join(', ')}.`,
    ),
    currency: setting(
      z.enum(currencies.all).default('USD'),
      'Currency',
      'One that your PayPal account takes.',
    ),
    ...challengeSettings,
    ...templateSettings(templates.stamps),
  },
})

export const paypalSection = defineSection({
  id: 'paypal',
  title: 'PayPal',
  help: 'The REST application through which EMail Stamps are ordered.',
  layer: 'tenant',
  settings: {
    clientId: setting(
      z.string().trim().max(200).default(''),
      'Client ID',
      'From PayPal’s developer dashboard.',
    ),
    secret: setting(z.string().max(200).default(''), 'Secret', 'It is stored encrypted.').meta({
      secret: true,
    }),
    baseUrl: setting(
      z.url({ protocol: /^https?$/ }).default('https://api-m.paypal.com'),
      'Base URL',
      'PayPal’s sandbox is https://api-m.sandbox.paypal.com.',
      'installation',
    ),
  },
})

export const bouncerSection = defineSection({
  id: 'bouncer',
  title: 'Bouncer',
  help: 'Answers the worst spam as if you did not exist. The message is still jailed.',
  settings: {
    enabled: off('On', 'A real sender who is bounced will believe that your address is gone.'),
    automatic,
    above: setting(pointsSchema.default(1000), 'Score', 'Spam with more points than this is bounced.'),
    via: setting(
      z.enum(VIAS).default('server'),
      'Route',
      'How a report travels when the message could not be refused at once: by your mail server, directly to the sender’s, or one and then the other.',
    ),
    ...templateSettings(templates.bouncer),
  },
})

export const blockNoticeSection = defineSection({
  id: 'blocknotice',
  title: 'Block notice',
  help: 'Tells the sender of probable spam that it was held, and gives them your bypass word.',
  settings: {
    enabled: off('On', 'It needs a bypass word. Mail that earns a challenge or a bounce gets no notice.'),
    ...templateSettings(templates.blocknotice),
  },
})

const day = z.iso.date('use a date such as 2026-01-31').nullable().default(null)

export const autoResponderSection = defineSection({
  id: 'autoresponder',
  title: 'Auto Responder',
  help: 'Answers good mail while you are away.',
  settings: {
    enabled: off('On', 'It answers only mail that names you in To or Cc, and never lists or robots.'),
    firstDay: setting(day, 'First day', 'Empty means from now.'),
    lastDay: setting(day, 'Last day', 'Empty means until you switch it off.'),
    timeZone: setting(
      z.string().max(100).refine(isTimeZone, 'use a name such as Europe/Paris').default('UTC'),
      'Time zone',
      'Where those days begin and end, such as Europe/Paris.',
    ),
    everyDays: setting(
      z.number().int().min(1).max(365).default(7),
      'Days between answers',
      'A sender is answered once in this many days.',
    ),
    ...templateSettings(templates.autoresponder),
  },
})

export const REPLY_SECTIONS = [
  repliesSection,
  turingSection,
  stampsSection,
  paypalSection,
  bouncerSection,
  blockNoticeSection,
  autoResponderSection,
]
