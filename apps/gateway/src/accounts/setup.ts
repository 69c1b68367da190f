import { blacklists, domainOf, foldAddress, foldDomain, isAddress, isDomain } from '@postern/analyzers'
import type { Setup } from '@postern/shared'
import type { Database, Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { saveRoute } from '../delivery/route-store.ts'
import { Forbidden, InputError } from '../errors.ts'
import { storeSetting } from '../settings/editing.ts'
import { hashToken, newToken, setPassword } from './login.ts'
import { importAccounts } from './roster-store.ts'
import { chooseTenant } from './tenants.ts'

const LINK_HOURS = 24

export async function needsSetup(db: Transaction): Promise<boolean> {
  return !(await db.account.findFirst({ where: { isOperator: true, passwordHash: { not: null } } }))
}

/** The token of a new one-time link, while no operator can log in. */
export async function createSetupToken(db: Transaction): Promise<string | undefined> {
  if (!(await needsSetup(db))) return undefined
  const token = newToken()
  await db.setupLink.create({
    data: { tokenHash: hashToken(token), expiresAt: new Date(Date.now() + LINK_HOURS * 3_600_000) },
  })
  return token
}

/** Creates the first master, who is also the operator, with a domain and its route. */
export async function completeSetup(database: Database, setup: Setup): Promise<Account> {
  return database.transaction(async (tx) => {
    const used = await tx.setupLink.deleteMany({
      where: { tokenHash: hashToken(setup.token), expiresAt: { gt: new Date() } },
    })
    if (used.count === 0 || !(await needsSetup(tx))) {
      throw new Forbidden(
        'This link has been used or has expired. If nobody can log in yet, restart Postern to get a new one.',
      )
    }
    const domain = foldDomain(setup.domain.trim().replace(/^@/, ''))
    const address = foldAddress(setup.email)
    if (!isDomain(domain)) throw new InputError(`"${setup.domain}" is not a domain`)
    if (!isAddress(address) || domainOf(address) !== domain)
      throw new InputError(`Your address must be in ${domain}, such as you@${domain}`)
    const known = await tx.domain.findUnique({ where: { name: domain } })
    const tenantId =
      known?.tenantId ??
      (await tx.tenant.findFirst({ orderBy: { id: 'asc' } }))?.id ??
      (await chooseTenant(tx, undefined)).id
    await importAccounts(tx, tenantId, [{ place: 'Your address', text: `${address}=1` }], false)
    await saveRoute(tx, tenantId, 'default', { hosts: [setup.mailServer] })
    const presets = blacklists.settings.presets.safeParse(setup.dnsLists)
    if (!presets.success) throw new InputError('One of the chosen DNS lists does not exist')
    if (presets.data.length > 0) await storeSetting(tx, {}, 'blacklists.presets', presets.data)
    const account = await tx.account.update({ where: { address }, data: { isOperator: true } })
    await setPassword(tx, account, setup.password)
    await tx.setupLink.deleteMany()
    return account
  })
}
