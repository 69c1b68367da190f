import { z } from 'zod'
import { defineAnalyzer } from '../contract/analyzer.ts'
import { setting } from '../contract/settings.ts'
import { fingerprintOf } from '../learning/fingerprint.ts'

/** One band in common can be chance. */
const FEWEST_BANDS = 2

export const campaigns = defineAnalyzer({
  id: 'campaigns',
  title: 'Campaigns',
  help: 'Scores near-copies of a message that reached a trap, or that several users marked as spam.',
  stage: 'content',
  settings: {
    reports: setting(
      z.number().int().min(2).max(100).default(3),
      'Reports needed',
      'From this many different users. A trap is enough by itself.',
      'tenant',
    ),
    days: setting(
      z.number().min(0.01).max(365).default(14),
      'Days of memory',
      'From the last report.',
      'tenant',
    ),
  },
  findings: { campaign: { points: 200, help: 'Its text is nearly that of trapped or reported spam.' } },
  async analyze({ message, organisation, settings, ports }) {
    if (!organisation || !ports.recall) return []
    const bands = message.once(fingerprintOf)
    const known = bands.length > 0 ? await ports.recall(organisation.id, 'campaigns', bands) : []
    const supported = known.filter(({ count }) => count >= settings.reports)
    return supported.length >= FEWEST_BANDS
      ? [
          {
            code: 'campaign',
            detail: 'It is nearly a copy of spam that reached a trap, or that several people reported.',
          },
        ]
      : []
  },
})
