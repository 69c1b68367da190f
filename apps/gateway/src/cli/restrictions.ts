import { Command } from 'commander'
import { auditCommandLine } from '../accounts/audit.ts'
import { isLocked } from '../settings/locks.ts'
import {
  changeLocks,
  describeLocks,
  listUserLocks,
  loadLocks,
  lockableSections,
} from '../settings/restrictions.ts'
import { tenantOf } from '../settings/transfer.ts'
import { type LayerOptions, scopeOf, tenantCommand, withServices } from './context.ts'
import { printRows } from './terminal.ts'

const lockCommand = (name: string, description: string): Command =>
  tenantCommand(name, description).option('--user <address>', 'for this user, and not by default')

function changeCommand(name: string, description: string, value: boolean | null): Command {
  return lockCommand(name, description)
    .argument('<section...>', 'such as score or blacklists')
    .action((ids: string[], options: LayerOptions) =>
      withServices(async (services) => {
        const scope = await scopeOf(services, options)
        const changes = Object.fromEntries(ids.map((id) => [id, value]))
        await changeLocks(services, scope, changes)
        const target = `${options.user ?? 'default'}: ${describeLocks(changes)}`
        await auditCommandLine(services.database.prisma, scope.tenantId, 'Change restrictions', target)
      }),
    )
}

const list = lockCommand(
  'list',
  'show the default and every exception; with --user, what is in force for them',
)
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const { prisma } = services.database
      const scope = await scopeOf(services, options)
      const layers = await services.layers.layersOf(scope)
      const inForce = lockableSections(services.catalogue).map(
        (section) => [section.id, isLocked(layers, section)] as const,
      )
      const owners = options.user
        ? [{ address: options.user, locks: Object.fromEntries(inForce) }]
        : [
            { address: 'default', locks: await loadLocks(prisma, scope) },
            ...(await listUserLocks(prisma, tenantOf(scope))),
          ]
      printRows(
        options.json,
        owners.flatMap(({ address, locks }) =>
          Object.entries(locks).map(([section, locked]) => ({ for: address, section, locked })),
        ),
        {
          For: (row) => row.for,
          Section: (row) => row.section,
          State: (row) => (row.locked ? 'locked' : 'open'),
        },
        'Nothing is locked.',
      )
    }),
  )

export const restrictionsCommand = new Command('restrictions')
  .description('lock settings, by default or for one user')
  .addCommand(list)
  .addCommand(changeCommand('lock', 'make the tenant’s settings apply, whatever a user has set', true))
  .addCommand(changeCommand('unlock', 'lift a lock; with --user, for them alone', false))
  .addCommand(changeCommand('reset', 'with --user: follow the default again', null))
