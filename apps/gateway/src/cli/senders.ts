import { DNS_LIST_PRESETS } from '@postern/analyzers'
import { Argument, Command } from 'commander'
import { containing } from '../database/filters.ts'
import { InputError } from '../errors.ts'
import { blockSeen } from '../senders/blocking.ts'
import { probeZones } from '../senders/inspection.ts'
import { STATE_KINDS } from '../senders/state.ts'
import { counted, tenantOf } from '../settings/transfer.ts'
import {
  type LayerOptions,
  layerCommand,
  operatorOf,
  scopeOf,
  tenantCommand,
  wholeNumber,
  withServices,
} from './context.ts'
import { printRows } from './terminal.ts'

function stateSubcommand(name: string, description: string): Command {
  return tenantCommand(name, description)
    .addArgument(new Argument('<kind>').choices(STATE_KINDS))
    .argument('[search]', 'only keys that contain this', '')
}

const list = stateSubcommand('list', 'show what is remembered, newest first')
  .option('--limit <count>', 'at most this many rows', wholeNumber, 1000)
  .option('--json', 'print JSON')
  .action((kind: string, search: string, options: LayerOptions & { limit: number }) =>
    withServices(async (services) => {
      const { tenantId } = await operatorOf(services, options)
      const where = { tenantId, kind, key: containing(search), expiresAt: { gt: new Date() } }
      const found = await services.database.prisma.senderState.findMany({
        where,
        include: { tenant: true },
        orderBy: { lastAt: 'desc' },
        take: options.limit,
      })
      const rows = found.map(({ key, tenant, count, spam, note, lastAt, expiresAt }) => ({
        key,
        tenant: tenant?.name ?? null,
        count,
        spam,
        note,
        lastAt,
        expiresAt,
      }))
      const noteOf = (row: (typeof rows)[number]): string =>
        kind === 'reputation' ? `${Math.round((100 * row.spam) / row.count)}% spam` : row.note
      printRows(
        options.json,
        rows,
        {
          Key: (row) => row.key,
          Tenant: (row) => row.tenant,
          Count: (row) => Math.round(row.count),
          Note: noteOf,
          Expires: (row) => row.expiresAt.toISOString(),
        },
        'Nothing is remembered.',
      )
    }),
  )

const clear = stateSubcommand('clear', 'forget it').action(
  (kind: string, search: string, options: LayerOptions) =>
    withServices(async (services) => {
      const { tenantId } = await operatorOf(services, options)
      const { count } = await services.database.prisma.senderState.deleteMany({
        where: { tenantId, kind, key: containing(search) },
      })
      console.log(`Forgot ${counted(count, 'row')}.`)
    }),
)

const block = tenantCommand('block', 'move an entry of the tracking list, `seen`, to Spammers')
  .argument('<entry>', 'an address or a domain')
  .action((key: string, options: LayerOptions) =>
    withServices(async (services) => blockSeen(services, tenantOf(await scopeOf(services, options)), key)),
  )

export const stateCommand = new Command('state')
  .description('list and clear the greylist, traps, reputation and rates')
  .addCommand(list)
  .addCommand(clear)
  .addCommand(block)

const presets = new Command('presets')
  .description('show the DNS lists that `blacklists.presets` can name, with their terms')
  .option('--json', 'print JSON')
  .action(({ json }: { json?: boolean }) =>
    printRows(
      json,
      DNS_LIST_PRESETS,
      { Name: (row) => row.name, Zone: (row) => row.zone.zone, Terms: (row) => row.terms },
      '',
    ),
  )

const check = layerCommand('check', 'probe the zones in use; exits 1 if one is not healthy')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      if (!services.dns) throw new InputError('DNS is off: POSTERN_DNS must name a server')
      const probed = await probeZones(services, await scopeOf(services, options))
      const rows = probed.map(({ zone, health }) => ({ zone, health }))
      printRows(
        options.json,
        rows,
        { Zone: (row) => row.zone, Health: (row) => row.health },
        'No zones are in use.',
      )
      if (rows.some((row) => row.health !== 'healthy')) process.exitCode = 1
    }),
  )

export const blacklistsCommand = new Command('blacklists')
  .description('see and probe DNS lists')
  .addCommand(presets)
  .addCommand(check)
