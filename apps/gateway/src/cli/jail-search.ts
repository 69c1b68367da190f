import { pipeline } from 'node:stream/promises'
import {
  JAIL_COLUMNS,
  type JailItem,
  type JailQuery,
  jailKindSchema,
  jailQuerySchema,
  messageClassSchema,
} from '@postern/shared'
import { type Command, Option } from 'commander'
import { InputError } from '../errors.ts'
import { findEntry, toItem } from '../jail/entries.ts'
import { everyMatch } from '../jail/listing.ts'
import { toMbox } from '../jail/mbox.ts'
import { readOriginal } from '../jail/reading.ts'
import { withReplayScanner } from '../jail/replay.ts'
import { indexPending } from '../jail/search/indexer.ts'
import type { Services } from '../services.ts'
import { type LayerOptions, operatorOf, tenantCommand, withServices } from './context.ts'
import { printRows } from './terminal.ts'

export const jailSubcommand = (name: string, description: string): Command =>
  tenantCommand(name, description).option('--user <address>', 'only this user’s jail')

function withFilters(command: Command): Command {
  return command
    .option('--search <query>', 'in addresses, subject and text')
    .addOption(
      new Option('--view <view>', 'review is held mail that nobody has judged').choices([
        'all',
        'review',
        'bin',
      ]),
    )
    .addOption(new Option('--kind <kind>', 'only this kind').choices(jailKindSchema.options))
    .addOption(new Option('--class <class>', 'only this class').choices(messageClassSchema.options))
    .option('--since <date>', 'received on or after, such as 2026-01-31')
    .option('--before <date>', 'received before')
    .addOption(new Option('--sort <column>', 'by default the newest first').choices(JAIL_COLUMNS))
    .addOption(new Option('--order <order>', 'its direction').choices(['asc', 'desc']))
}

async function queryOf(services: Services, options: LayerOptions): Promise<JailQuery> {
  const query = jailQuerySchema.safeParse({ ...options, q: options.search })
  if (!query.success)
    throw new InputError(`--${query.error.issues[0]?.path.join()}: ${query.error.issues[0]?.message}`)
  // There may be no server to have done it.
  if (options.search) await withReplayScanner(services, (scanner) => indexPending({ ...services, scanner }))
  return query.data
}

export const listCommand = withFilters(jailSubcommand('list', 'show or search the jail'))
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const viewer = await operatorOf(services, options)
      const items: JailItem[] = []
      for await (const entry of everyMatch(services, viewer, await queryOf(services, options)))
        items.push(toItem(viewer, entry))
      printRows(
        options.json,
        items,
        {
          ID: (item) => item.id,
          Kind: (item) => (item.releasedAt ? 'released' : item.kind),
          Score: (item) => item.score,
          To: (item) => item.to,
          From: (item) => item.from,
          Subject: (item) => item.subject,
        },
        options.search ? 'Nothing matches.' : 'The jail is empty.',
      )
    }),
  )

export const exportCommand = withFilters(
  jailSubcommand('export', 'print one message as .eml, or every match as mbox'),
)
  .argument('[id]')
  .action((id: string | undefined, options: LayerOptions) =>
    withServices(async (services) => {
      const viewer = await operatorOf(services, options)
      const bytes = id
        ? [await readOriginal(services, viewer, await findEntry(services.database.prisma, viewer, id))]
        : toMbox(services, viewer, everyMatch(services, viewer, await queryOf(services, options)))
      await pipeline(bytes, process.stdout, { end: false })
    }),
  )
