import {
  defineSection,
  foldAddress,
  foldDomain,
  isAddress,
  isDomain,
  pointsSchema,
  setting,
} from '@postern/analyzers'
import { z } from 'zod'
import { isRange } from '../../senders/sections.ts'

const isPlain = (text: string): boolean => isAddress(foldAddress(text))
const optionalAddress = z
  .string()
  .trim()
  .refine((text) => text === '' || isPlain(text), 'use an address')
  .default('')
const cap = (shipped: number): z.ZodDefault<z.ZodNumber> =>
  z.number().int().min(0).max(10_000).default(shipped)

const contact = z.strictObject({
  source: z
    .string()
    .trim()
    .refine(
      (text) => isRange(text) || (isDomain(foldDomain(text)) && /\.\D[^.]*$/.test(text)),
      'use a domain, or a network such as 192.0.2.0/24',
    )
    .meta({ title: 'Domain or network' }),
  to: z.string().trim().refine(isPlain, 'use an address').meta({ title: 'Report to' }),
})

export const complaintsSection = defineSection({
  id: 'complaints',
  title: 'Complaints',
  help: 'Reports spam to those who can stop it, with your users’ addresses hidden.',
  layer: 'tenant',
  settings: {
    enabled: setting(
      z.boolean().default(false),
      'Allow complaints',
      'Users can then report a message from the jail.',
    ),
    contacts: setting(
      z.array(contact).max(5000).default([]),
      'Contacts',
      'A network matches the sending server. A domain, with its subdomains, matches only mail that SPF or DKIM ties to it.',
    ),
    from: setting(
      optionalAddress,
      'From address',
      'Contacts answer to it. Empty, or an address outside your domains, means postmaster at the recipient’s domain.',
    ),
    automatic: setting(
      z.boolean().default(false),
      'Report certain spam automatically',
      'Never mail that a Spammers entry or a rule’s action held: that is someone’s choice, not proof of abuse.',
    ),
    above: setting(
      pointsSchema.min(0).default(400),
      'Certain above',
      'Spam with more points than this is certain.',
    ),
    perContact: setting(cap(20), 'Reports a day to one contact', 'Each cap counts the last 24 hours.'),
    perUser: setting(
      cap(50),
      'Reports a day of one user’s mail',
      'From the jail and automatic ones together.',
    ),
    perDay: setting(cap(500), 'Reports a day in all', 'For the whole organisation.'),
    reviewAddress: setting(
      optionalAddress,
      'Review address',
      'Gets a copy of everyone’s spam, even while complaints are off. Outside your domains it gets reports instead, up to the daily number.',
    ),
  },
})
