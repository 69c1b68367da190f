import { defineSection, setting } from '@postern/analyzers'
import { z } from 'zod'
import { parseHostPort } from '../../host-port.ts'

export const SMTP_PORT = 25

function isHost(text: string): boolean {
  try {
    return text === '' || Boolean(parseHostPort(text, SMTP_PORT))
  } catch {
    return false
  }
}

export const newAccountsSection = defineSection({
  id: 'newaccounts',
  title: 'Learning mode',
  help: 'Creates accounts as their mail arrives, by asking your mail server whether each unknown recipient exists.',
  layer: 'tenant',
  settings: {
    type: setting(
      z.literal([2, 3, 5, 4, 0]).default(2),
      'Type of new accounts',
      '2 user, 3 user without settings, 5 no jail, 4 no login, 0 passthrough. A learned account is never a master.',
    ),
    withDomain: setting(
      z.boolean().default(false),
      'An account for each domain',
      'When off, a name gets one account in the primary domain, with aliases in the secondary ones.',
    ),
    radius: setting(
      z.boolean().default(false),
      'Log in with RADIUS',
      'New accounts have their passwords checked by your RADIUS server.',
    ),
    host: setting(
      z
        .string()
        .trim()
        .max(300)
        .refine(isHost, 'use a host or host:port')
        .meta({ hostWithPort: SMTP_PORT })
        .default(''),
      'Host to ask',
      'A host or host:port that answers RCPT with 250 or 550. Empty means the domain’s own mail server.',
    ),
    refusalMinutes: setting(
      z.number().int().min(0).max(10_080).default(10),
      'Minutes to remember a refusal',
      'The server is not asked about that address again until then.',
    ),
    perMinute: setting(
      z.number().int().min(1).max(10_000).default(60),
      'Questions a minute',
      'Further unknown recipients get 451, and their senders try again.',
    ),
  },
})
