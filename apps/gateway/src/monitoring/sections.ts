import { defineSection, setting } from '@postern/analyzers'
import { z } from 'zod'

export const logsSection = defineSection({
  id: 'logs',
  title: 'Logs',
  help: 'What every node writes to its log and its statistics files.',
  layer: 'installation',
  settings: {
    level: setting(
      z.enum(['default', 'error', 'warn', 'info', 'debug']).default('default'),
      'Level',
      '"default" is the level that the node was started with, normally "info".',
    ),
    transcripts: setting(
      z.enum(['off', 'incoming', 'outgoing', 'both']).default('off'),
      'SMTP transcripts',
      'Logs commands and replies, without messages or passwords: with senders, with your mail server, or both.',
    ),
    statistics: setting(
      z.enum(['off', 'extended', 'common']).default('off'),
      'Statistics files',
      'A file a day with a line for each recipient, in W3C Extended or Common Log Format.',
    ),
    statisticsAliases: setting(
      z.boolean().default(true),
      'Aliases in statistics files',
      'Name the alias that mail came to, after its account.',
    ),
    statisticsDays: setting(
      z.number().int().min(0).max(3650).default(90),
      'Days of statistics files',
      'Older files are deleted. 0 keeps them all.',
    ),
  },
})

export const alertsSection = defineSection({
  id: 'alerts',
  title: 'Alerts',
  help: 'When masters and operators are told of trouble.',
  layer: 'installation',
  settings: {
    queueLength: setting(
      z.number().int().min(1).default(500),
      'Waiting deliveries',
      'An organisation with this many has a growing queue.',
    ),
    queueMinutes: setting(
      z.number().int().min(1).max(43_200).default(60),
      'Minutes of waiting',
      'So has one with a delivery that has waited this long.',
    ),
    freeMegabytes: setting(
      z.number().int().min(0).default(1000),
      'Free megabytes',
      'With less on the data folder’s disk, it counts as full.',
    ),
    certificateDays: setting(
      z.number().int().min(0).max(365).default(14),
      'Days before a certificate expires',
      'Keep it below the time at which yours are renewed.',
    ),
    byMail: setting(
      z.boolean().default(true),
      'Send mail',
      'When off, alerts show only in the web client and in the log.',
    ),
  },
})
