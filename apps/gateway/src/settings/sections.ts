import { defineSection, isDomain, pointsSchema, setting } from '@postern/analyzers'
import { z } from 'zod'
import { newAccountsSection } from '../accounts/learning-mode/section.ts'
import { backupSection } from '../backup/section.ts'
import { learningSection } from '../learning/section.ts'
import { loginSection } from '../login/section.ts'
import { welcomeSection } from '../login/welcome-section.ts'
import { alertsSection, logsSection } from '../monitoring/sections.ts'
import { complaintsSection } from '../responses/complaints/section.ts'
import { digestSection } from '../responses/digest/section.ts'
import { relaySection } from '../responses/relay/section.ts'
import { REPLY_SECTIONS } from '../responses/replies/sections.ts'
import { greylistSection, networkSection, refusalSection, throttleSection } from '../senders/sections.ts'

const count = (lowest: number, highest: number): z.ZodNumber => z.number().int().min(lowest).max(highest)
const asciiLine = z
  .string()
  .max(200)
  .regex(/^[ -~]*$/, 'use one line of plain ASCII')

export const scoreSection = defineSection({
  id: 'score',
  title: 'Score',
  help: 'What a score means for a message, and what the jail keeps.',
  settings: {
    spam: setting(
      pointsSchema.default(190),
      'Spam threshold',
      'A message with more points than this is spam.',
    ),
    stop: setting(
      pointsSchema.min(0).default(1000),
      'Stop threshold',
      'Above this total no more points are counted. 0 means never; it is never taken as lower than the spam threshold.',
    ),
    trash: setting(
      pointsSchema.default(10_200),
      'Trash threshold',
      'Spam with more points than this is dropped, and only its tracking record stays.',
    ),
    retentionDays: setting(
      count(0, 3650).default(30),
      'Days in the jail',
      'Older messages are deleted once a day. 0 keeps them until you delete them.',
    ),
    tagMode: setting(
      z.boolean().default(false),
      'Tag mode',
      'Deliver spam with X-Text-Classification: spam instead of jailing it.',
    ),
    storeGood: setting(
      z.boolean().default(false),
      'Score and store',
      'Keep a copy of good mail, with its report, in the jail.',
    ),
    deleteAfterRelease: setting(
      z.boolean().default(false),
      'Delete after release',
      'Take a message out of the jail once it is released.',
    ),
  },
})

export const recipientsSection = defineSection({
  id: 'recipients',
  title: 'Recipients',
  help: 'How addresses in your domains find their accounts.',
  layer: 'tenant',
  settings: {
    unknown: setting(
      z
        .string()
        .regex(
          /^(refuse|pass|learn|[^@\s]+@[^@\s]+)$/,
          'use "refuse", "pass", "learn" or an account’s address',
        )
        .default('refuse'),
      'Unknown recipients',
      '"refuse" answers 550, "pass" delivers unanalysed, and an account’s address sends their mail to that account. "learn" asks the mail server, and creates the account.',
    ),
    alwaysDeliver: setting(
      z
        .array(
          z
            .string()
            .toLowerCase()
            .regex(/^[^@\s]+@[^@\s]*$/, 'use an address, or a name and @ for every domain'),
        )
        .default([]),
      'Always deliver to',
      'Addresses such as "abuse@" that get their spam with the marks on it. The safety checks still apply.',
    ),
    rewriteAliases: setting(
      z.boolean().default(true),
      'Deliver aliases to the account',
      'When off, the mail server gets the address as it came.',
    ),
  },
})

export const marksSection = defineSection({
  id: 'marks',
  title: 'Marks',
  help: 'What delivered mail carries for the rules in your mail program.',
  settings: {
    certainSpam: setting(
      pointsSchema.default(400),
      'Certain spam',
      'Spam with no more points than this has the class "blocked"; with more, "spam".',
    ),
    subjectPrefix: setting(
      z
        .string()
        .trim()
        .max(40)
        .regex(/^\P{C}*$/u, 'use one line')
        .default(''),
      'Subject prefix',
      'Put before the subject of spam that is delivered, as in tag mode. This is an edit, so the original stays in the jail.',
    ),
    headerName: setting(
      z
        .string()
        .regex(/^(X-(?!postern-)[a-z0-9-]{1,60})?$/i, 'use a name that starts with X-')
        .default(''),
      'Extra header',
      'The name of a further header, such as X-Spam-Flag. Inbound headers of that name are removed.',
    ),
    headerSpam: setting(asciiLine.default('YES'), 'Its text on spam', 'Empty leaves the header out.'),
    headerGood: setting(asciiLine.default('NO'), 'Its text on good mail', 'Empty leaves the header out.'),
  },
})

export const jailSection = defineSection({
  id: 'jail',
  title: 'Jail and tracking',
  help: 'What masters may read, and how long records last.',
  layer: 'tenant',
  settings: {
    mastersReadMail: setting(
      z.boolean().default(false),
      'Masters may read users’ mail',
      'Each reading is audited. Masters always see the sender, the subject and the report.',
    ),
    trackingDays: setting(
      count(1, 3650).default(90),
      'Days of tracking',
      'How long the record of a message outlives the message.',
    ),
    auditDays: setting(
      count(0, 36_500).default(730),
      'Days of the audit log',
      'Older events are deleted once a day. 0 keeps them. It is the operator’s, so that no master can cover their tracks.',
      'installation',
    ),
  },
})

export const smtpSection = defineSection({
  id: 'smtp',
  title: 'SMTP',
  help: 'The listener’s name and limits.',
  layer: 'installation',
  settings: {
    hostname: setting(
      z
        .string()
        .refine((name) => name === '' || isDomain(name), 'use a host name in lower case')
        .default(''),
      'Host name',
      'The name in the greeting and in headers. Empty means the machine’s own.',
    ),
    banner: setting(asciiLine.default('Postern'), 'Banner', 'The text after the host name in the greeting.'),
    maxMessageBytes: setting(
      count(1000, 250 * 1024 * 1024).default(50 * 1024 * 1024),
      'Largest message',
      'A larger one gets 552.',
    ),
    maxRecipients: setting(
      count(1, 10_000).default(200),
      'Recipients a message',
      'Further ones get 452, and the sender brings them in another transaction.',
    ),
    maxConnectionsPerAddress: setting(
      count(1, 100_000).default(20),
      'Connections from one address',
      'Further ones get 421.',
    ),
    maxConnections: setting(count(1, 100_000).default(1000), 'Connections in all', 'Further ones get 421.'),
    idleSeconds: setting(
      count(1, 3600).default(300),
      'Idle time',
      'A client that is silent for this many seconds gets 421.',
    ),
  },
})

export const scanningSection = defineSection({
  id: 'scanning',
  title: 'Scanning',
  help: 'How long the checks may take.',
  layer: 'installation',
  settings: {
    deadlineSeconds: setting(
      z.number().min(0.1).max(120).default(15),
      'Analyzer deadline',
      'An analyzer that takes longer gives no points; a safety check that does holds the message.',
    ),
    dnsSeconds: setting(
      z.number().min(0.1).max(60).default(5),
      'DNS budget',
      'All of one message’s look-ups share this many seconds. Keep it below the analyzer deadline.',
    ),
  },
})

export const deliverySection = defineSection({
  id: 'delivery',
  title: 'Delivery',
  help: 'How long Postern keeps trying the mail server.',
  layer: 'tenant',
  settings: {
    retryHours: setting(
      z.number().min(0).max(720).default(120),
      'Hours of retries',
      'After this a delivery counts as failed. The message stays stored, and can be retried.',
    ),
  },
})

export const GATEWAY_SECTIONS = [
  scoreSection,
  marksSection,
  recipientsSection,
  newAccountsSection,
  jailSection,
  loginSection,
  welcomeSection,
  digestSection,
  relaySection,
  complaintsSection,
  smtpSection,
  scanningSection,
  deliverySection,
  networkSection,
  throttleSection,
  greylistSection,
  refusalSection,
  learningSection,
  logsSection,
  alertsSection,
  ...REPLY_SECTIONS,
  backupSection,
]
