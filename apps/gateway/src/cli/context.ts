import { Command, type OptionValues } from 'commander'
import { chooseTenant, requireAccount } from '../accounts/tenants.ts'
import { readEnvironment } from '../environment.ts'
import { InputError } from '../errors.ts'
import type { Viewer } from '../jail/scope.ts'
import type { Services } from '../services.ts'
import type { Scope } from '../settings/layers.ts'

export interface LayerOptions extends OptionValues {
  tenant?: string
  user?: string
  installation?: boolean
}

/** Opens the database for one command. The modules load only now, so that `--help` and `scan` start quickly. */
export async function withServices(work: (services: Services) => Promise<void>): Promise<void> {
  const { openServices } = await import('../services.ts')
  const services = await openServices(readEnvironment(), 'silent')
  try {
    await work(services)
  } finally {
    await services.close()
  }
}

export function tenantCommand(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .option('--tenant <name>', 'the tenant (default: the only one)')
}

export function layerCommand(name: string, description: string): Command {
  return tenantCommand(name, description)
    .option('--user <address>', 'one user’s layer')
    .option('--installation', 'the layer that all tenants inherit')
}

export async function scopeOf(
  { database: { prisma } }: Services,
  { tenant, user, installation }: LayerOptions,
): Promise<Scope> {
  if (installation && (tenant || user))
    throw new InputError('--installation goes with neither --tenant nor --user')
  if (installation) return {}
  if (user === undefined) return { tenantId: (await chooseTenant(prisma, tenant)).id }
  const account = await requireAccount(prisma, user, tenant)
  return { tenantId: account.tenantId, accountId: account.id }
}

/** For commands that look across tenants unless one is named. */
export async function operatorOf(
  services: Services,
  options: LayerOptions,
): Promise<Viewer & { kind: 'operator' }> {
  const isNarrowed = options.tenant !== undefined || options.user !== undefined
  return { kind: 'operator', ...(isNarrowed && (await scopeOf(services, options))) }
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InputError(`"${text}" is not a whole number`)
  return Number(text)
}
