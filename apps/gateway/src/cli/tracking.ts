import {
  STATISTICS_GROUPINGS,
  type StatisticsQuery,
  TRACKED_OUTCOMES,
  type TrackingQuery,
  type TrackingRecord,
} from '@postern/shared'
import { Option } from 'commander'
import { listAudit } from '../accounts/audit.ts'
import { cleanLine } from '../database/clean-text.ts'
import { InputError } from '../errors.ts'
import { summariseTraffic } from '../jail/statistics.ts'
import { track } from '../jail/tracking.ts'
import { statisticsCsv } from '../monitoring/statistics-csv.ts'
import {
  type LayerOptions,
  operatorOf,
  scopeOf,
  tenantCommand,
  wholeNumber,
  withServices,
} from './context.ts'
import { printJson, printRows, printTable } from './terminal.ts'

function printSteps({ from, to, subject, steps }: TrackingRecord): void {
  console.log(cleanLine(`${from} to ${to}: ${subject}`))
  printTable(
    steps,
    { Time: (step) => step.at, Step: (step) => step.title, Detail: (step) => step.detail },
    '',
  )
  console.log()
}

export const trackCommand = tenantCommand('track', 'say what happened to mail, refusals included')
  .argument('[search]', 'a message’s id, or part of an address, a subject or a client’s address', '')
  .addOption(new Option('--outcome <outcome>', 'only mail with this outcome').choices(TRACKED_OUTCOMES))
  .option('--limit <count>', 'at most this many records', wholeNumber, 100)
  .option('--steps', 'show every step')
  .option('--json', 'print JSON')
  .action((search: string, options: LayerOptions & Pick<TrackingQuery, 'limit' | 'outcome'>) =>
    withServices(async (services) => {
      const { tenantId } = await operatorOf(services, options)
      const { limit, outcome } = options
      const { items } = await track(
        services.database.prisma,
        { tenantId, withUnowned: false },
        { search, limit, outcome },
      )
      if (options.steps && !options.json && items.length > 0) return items.forEach(printSteps)
      printRows(
        options.json,
        items,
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

export const statsCommand = tenantCommand('stats', 'count recent mail, as the dashboard does')
  .option('--days <count>', 'how far back; 1 counts by the hour', wholeNumber, 7)
  .addOption(
    new Option('--csv <by>', 'print CSV, with a row for each period or recipient')
      .choices(STATISTICS_GROUPINGS)
      .conflicts('json'),
  )
  .option('--json', 'print JSON')
  .action((options: LayerOptions & { days: number; csv?: StatisticsQuery['by'] }) =>
    withServices(async (services) => {
      const { days } = options
      if (days < 1 || days > 366) throw new InputError('--days takes 1 to 366')
      const { tenantId } = await operatorOf(services, options)
      const period = { days, offset: -new Date().getTimezoneOffset() }
      if (options.csv)
        return void process.stdout.write(
          await statisticsCsv(services.database, tenantId, { ...period, by: options.csv }),
        )
      const summary = await summariseTraffic(services, tenantId, period)
      if (options.json) return printJson(summary)
      printTable(
        [...summary.series, { at: 'In all', ...summary.totals }],
        {
          From: (row) => row.at,
          Good: (row) => row.good,
          Spam: (row) => row.spam,
          Dropped: (row) => row.trash,
          Refused: (row) => row.refused,
        },
        '',
      )
      for (const [heading, rows] of Object.entries({
        Sender: summary.senders,
        Recipient: summary.recipients,
      })) {
        console.log()
        printTable(
          rows,
          { [heading]: (row) => row.address, Good: (row) => row.good, Spam: (row) => row.spam },
          'No mail.',
        )
      }
      console.log()
      printTable(
        summary.mistakes,
        {
          Finding: (row) => `${row.analyzer}.${row.code}`,
          Held: (row) => row.held,
          Released: (row) => row.released,
        },
        'No held mail was released.',
      )
    }),
  )

export const auditCommand = tenantCommand('audit', 'show what masters and operators have changed or read')
  .argument('[search]', 'part of who, what or on what', '')
  .option('--limit <count>', 'at most this many events', wholeNumber, 1000)
  .option('--operators', 'with --tenant: also what operators did to the installation')
  .option('--json', 'print JSON')
  .action((search: string, options: LayerOptions & { limit: number }) =>
    withServices(async (services) => {
      const { tenantId = '' } = await scopeOf(services, options)
      const isOperator = options.tenant === undefined || Boolean(options.operators)
      const { items } = await listAudit(
        services.database.prisma,
        { tenantId, isOperator },
        { search, limit: options.limit },
      )
      printRows(
        options.json,
        items,
        {
          Time: (event) => event.at,
          Who: (event) => event.actor,
          Did: (event) => event.action,
          To: (event) => event.target,
        },
        'Nothing has been audited.',
      )
    }),
  )
