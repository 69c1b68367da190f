import { defineSection, setting } from '@postern/analyzers'
import { z } from 'zod'

export const WEEKDAYS = [
  'Monday',
  'Tuesday',
  'Wednesday',
  'Thursday',
  'Friday',
  'Saturday',
  'Sunday',
] as const

export const timeOf = (hour: number): string => `${String(hour).padStart(2, '0')}:00`

function isTimeZone(timeZone: string): boolean {
  try {
    return timeZone === '' || Boolean(new Intl.DateTimeFormat('en', { timeZone }))
  } catch {
    return false
  }
}

export const digestSection = defineSection({
  id: 'digest',
  title: 'Digest',
  help: 'A mail that lists what was newly held, with a link to release it.',
  settings: {
    enabled: setting(z.boolean().default(true), 'Send a digest', 'None is sent when nothing new was held.'),
    days: setting(
      z
        .array(z.enum(WEEKDAYS))
        .min(1, 'choose at least one day')
        .default([...WEEKDAYS]),
      'Days',
      'What is held on other days waits for the next digest.',
    ),
    times: setting(
      z
        .array(
          z.enum(
            Array.from({ length: 24 }, (_, hour) => timeOf(hour)),
            'use a full hour, such as "08:00"',
          ),
        )
        .min(1, 'choose at least one time')
        .default(['08:00']),
      'Times',
      'Full hours. Choose several to hear sooner.',
    ),
    timeZone: setting(
      z.string().trim().max(64).refine(isTimeZone, 'use a name such as Europe/Berlin').default(''),
      'Time zone',
      'A name such as Europe/Berlin. Empty means the server’s own.',
    ),
    linkDays: setting(
      z.number().int().min(1).max(90).default(7),
      'Days that its link works',
      'After that, its messages can be released only by logging in.',
      'tenant',
    ),
  },
})
