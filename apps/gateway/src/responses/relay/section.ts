import { defineSection, foldDomain, isDomain, pointsSchema, setting } from '@postern/analyzers'
import { z } from 'zod'

export const relaySection = defineSection({
  id: 'relay',
  title: 'Relay',
  help: 'Sends a copy of chosen mail to another address, once that address has agreed.',
  settings: {
    allowed: setting(
      z.boolean().default(false),
      'Users may relay',
      'Switching it off stops all relaying at once.',
      'tenant',
    ),
    domains: setting(
      z
        .array(z.string().refine((name) => isDomain(foldDomain(name)), 'use a domain name'))
        .max(1000)
        .default([]),
      'Only to these domains',
      'Empty allows any.',
      'tenant',
    ),
    enabled: setting(
      z.boolean().default(false),
      'Relay arriving mail',
      'The message itself is still delivered or held. Relaying from the jail works without this.',
    ),
    mail: setting(
      z.enum(['good', 'spam', 'range']).default('good'),
      'Which mail',
      'Good mail, spam, or the range of scores below.',
    ),
    lowest: setting(pointsSchema.default(-20_000), 'Lowest score', 'For a range. Friends’ mail has −20,000.'),
    highest: setting(pointsSchema.default(-20_000), 'Highest score', 'For a range. Both ends count.'),
  },
})
