import type { Share } from '@postern/shared'
import { Command } from 'commander'
import { listShares, shareJail, stopSharing } from '../jail/shares.ts'
import { type LayerOptions, operatorOf, tenantCommand, withServices } from './context.ts'
import { printRows } from './terminal.ts'

const list = tenantCommand('list', 'show the shared jails')
  .option('--json', 'print JSON')
  .action((options: LayerOptions) =>
    withServices(async (services) => {
      const { items } = await listShares(services.database.prisma, await operatorOf(services, options), {
        limit: 1_000_000,
      })
      const columns = {
        ID: (share: Share) => share.id,
        Jail: (share: Share) => share.account,
        With: (share: Share) => share.with,
      }
      printRows(options.json, items, columns, 'No jail is shared.')
    }),
  )

const add = tenantCommand('add', 'let a user, or a directory group, read and release a jail')
  .argument('<account>', 'whose jail')
  .argument('<with>', 'an address, or with --group a group’s name')
  .option('--group', 'share with a directory group')
  .action((account: string, delegate: string, options: LayerOptions) =>
    withServices(async (services) => {
      const share = { account, with: delegate, isGroup: Boolean(options.group) }
      await shareJail(services.database.prisma, await operatorOf(services, options), share)
    }),
  )

const remove = tenantCommand('remove', 'stop sharing')
  .argument('<id>')
  .action((id: string, options: LayerOptions) =>
    withServices(async (services) =>
      stopSharing(services.database.prisma, await operatorOf(services, options), id),
    ),
  )

export const sharesCommand = new Command('share')
  .description('share a jail')
  .addCommand(list)
  .addCommand(add)
  .addCommand(remove)
