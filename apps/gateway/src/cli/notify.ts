import type { Audience } from '@postern/shared'
import { chooseTenant, requireAccount } from '../accounts/tenants.ts'
import { InputError } from '../errors.ts'
import { notifyUsers } from '../login/welcome.ts'
import { counted } from '../settings/transfer.ts'
import { tenantCommand, withServices } from './context.ts'

interface Options {
  tenant?: string
  all?: boolean
  withoutPassword?: boolean
}

function audienceOf(addresses: string[], { all, withoutPassword }: Options): Audience {
  if ([addresses.length > 0, all, withoutPassword].filter(Boolean).length !== 1)
    throw new InputError('Give addresses, or --all, or --without-password')
  if (addresses.length > 0) return addresses
  return all ? 'everyone' : 'without-password'
}

export const notifyCommand = tenantCommand('notify', 'send the welcome message, with its invitation link')
  .argument('[address...]')
  .option('--all', 'to everyone who can log in')
  .option('--without-password', 'to everyone who has yet to choose a password')
  .action((addresses: string[], options: Options) => {
    const audience = audienceOf(addresses, options)
    return withServices(async (services) => {
      const { prisma } = services.database
      const tenantId = addresses[0]
        ? (await requireAccount(prisma, addresses[0], options.tenant)).tenantId
        : (await chooseTenant(prisma, options.tenant)).id
      console.log(`Queued ${counted(await notifyUsers(services, tenantId, audience), 'welcome message')}.`)
    })
  })
