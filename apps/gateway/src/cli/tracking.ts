import { track } from '../jail/tracking.ts'
import { type LayerOptions, operatorOf, tenantCommand, wholeNumber, withServices } from './context.ts'
import { printRows } from './terminal.ts'

export const trackCommand = tenantCommand('track', 'say what happened to mail, refusals included')
  .argument('[search]', 'a message’s id, or part of a sender’s or recipient’s address', '')
  .option('--limit <count>', 'at most this many records', wholeNumber, 100)
  .option('--json', 'print JSON')
  .action((search: string, options: LayerOptions & { limit: number }) =>
    withServices(async (services) => {
      const records = await track(
        services.database.prisma,
        await operatorOf(services, options),
        search,
        options.limit,
      )
      printRows(
        options.json,
        records,
        {
          Time: (record) => record.at,
          From: (record) => record.from,
          To: (record) => record.to,
          Outcome: (record) => record.outcome,
          Then: (record) =>
            record.deliveries.map(({ state, reply }) => `${state}: ${reply}`).join('; ') || record.reason,
        },
        'No mail matches.',
      )
    }),
  )
