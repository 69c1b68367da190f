import { isAbsolute } from 'node:path'
import { defineSection, setting } from '@postern/analyzers'
import { z } from 'zod'
import { digestSection } from '../responses/digest/section.ts'

const { days, times } = digestSection.settings

export const backupSection = defineSection({
  id: 'backup',
  title: 'Backups',
  help: 'Scheduled copies of everything, keys included.',
  layer: 'installation',
  settings: {
    enabled: setting(z.boolean().default(false), 'Make backups', 'The first is made within five minutes.'),
    days: setting(days, 'Days', 'A backup that was missed is made as soon as Postern runs again.'),
    times: setting(times.unwrap().default(['02:00']), 'Times', 'Full hours, by the server’s clock.'),
    folder: setting(
      z
        .string()
        .trim()
        .max(200)
        .refine(
          (path) => path === '' || (isAbsolute(path) && /^\P{C}*$/u.test(path)),
          'use a full path, such as /var/backups/postern',
        )
        .default(''),
      'Folder',
      'Best on another disk. Empty means "backups" in the data folder.',
    ),
    keep: setting(
      z.number().int().min(1).max(1000).default(7),
      'Backups to keep',
      'Older ones are deleted once a new one is whole.',
    ),
  },
})
