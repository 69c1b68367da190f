import { domainOf } from '@postern/analyzers'
import { ACCOUNT_TYPES, type Audience, rightsOf } from '@postern/shared'
import { z } from 'zod'
import { findAccount } from '../accounts/tenants.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { InputError, NotFound } from '../errors.ts'
import { queueLetter } from '../responses/letters.ts'
import { fillTemplate } from '../responses/own-mail.ts'
import type { Services } from '../services.ts'
import { createLink, mayHavePassword } from './links.ts'
import { BUILT_IN_DOMAIN } from './methods.ts'
import { queueWelcomes } from './welcome-queue.ts'
import { welcomeSection } from './welcome-section.ts'

type Needs = Pick<Services, 'database' | 'layers' | 'site'>

const TYPES_THAT_LOG_IN = ACCOUNT_TYPES.filter((type) => rightsOf(type).logIn)

async function namedAccounts(
  db: Transaction,
  tenantId: string,
  addresses: readonly string[],
): Promise<Account[]> {
  const accounts = new Map<string, Account>()
  for (const address of addresses.map((typed) => cleanLine(typed).trim())) {
    const account = await findAccount(db, address)
    if (account?.tenantId !== tenantId) throw new NotFound(`There is no account ${address}`)
    if (!rightsOf(account.type).logIn) throw new InputError(`${address} cannot log in, so nothing was sent`)
    accounts.set(account.id, account)
  }
  return [...accounts.values()]
}

async function accountsOf(db: Transaction, tenantId: string, audience: Audience): Promise<Account[]> {
  if (Array.isArray(audience)) return namedAccounts(db, tenantId, audience)
  const where = { tenantId, type: { in: TYPES_THAT_LOG_IN } }
  if (audience === 'everyone') return db.account.findMany({ where })
  const domains = await db.domain.findMany({ where: { tenantId, login: BUILT_IN_DOMAIN } })
  const builtIn = new Set(domains.map(({ name }) => name))
  const accounts = await db.account.findMany({
    where: { ...where, passwordHash: null, usesRadius: false, isOperator: false },
  })
  return accounts.filter(({ address }) => builtIn.has(domainOf(address)))
}

/** Gives the number of people who will get the welcome message. */
export function notifyUsers(
  { database }: Pick<Needs, 'database'>,
  tenantId: string,
  audience: Audience,
): Promise<number> {
  return database.transaction(async (tx) => {
    const accounts = await accountsOf(tx, tenantId, audience)
    await queueWelcomes(tx, accounts)
    return accounts.length
  })
}

/** The job. All of its letters are queued or none, so a retry sends nobody two. */
export async function sendWelcomes(needs: Needs, payload: unknown): Promise<void> {
  const { ids } = z.object({ ids: z.array(z.string()) }).parse(payload)
  const accounts = await needs.database.prisma.account.findMany({
    where: { id: { in: ids }, type: { in: TYPES_THAT_LOG_IN } },
    include: { tenant: true },
  })
  const tenantId = accounts[0]?.tenantId
  if (!tenantId) return
  const { subject, text } = await needs.layers.read(welcomeSection, { tenantId })
  const url = await needs.site.url()
  await needs.database.transaction(async (tx) => {
    for (const account of accounts) {
      const { address, passwordHash, isOperator, tenant } = account
      const isInvited =
        text.includes('{link}') && !passwordHash && !isOperator && (await mayHavePassword(tx, account))
      const link = isInvited ? (await createLink(needs, tx, account)).url : url
      const values = { email: address, url, organisation: tenant.title || domainOf(address) }
      await queueLetter(tx, tenantId, {
        from: `postmaster@${domainOf(address)}`,
        to: [address],
        subject: fillTemplate([subject], values),
        text: fillTemplate([...text.split(/\r?\n/), ''], { ...values, link }),
      })
    }
  })
}
