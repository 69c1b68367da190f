import { domainOf } from '@postern/analyzers'
import { type LinkHolder, type PasswordLink, rightsOf } from '@postern/shared'
import { recordAudit } from '../accounts/audit.ts'
import { hashToken, newToken, setPassword } from '../accounts/login.ts'
import { findAccount } from '../accounts/tenants.ts'
import { cleanLine } from '../database/clean-text.ts'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { Forbidden, InputError, NotFound, TooManyAttempts } from '../errors.ts'
import { queueLetter } from '../responses/letters.ts'
import { fillTemplate } from '../responses/own-mail.ts'
import type { Services } from '../services.ts'
import { isOverLimit } from './attempts.ts'
import letters from './letters.json' with { type: 'json' }
import { usesBuiltIn } from './methods.ts'
import { loginSection } from './section.ts'

type Needs = Pick<Services, 'database' | 'layers' | 'site'>

interface Lifetime {
  hours: number
  inWords: string
}

const FROM_A_MASTER: Lifetime = { hours: 7 * 24, inWords: 'seven days' }
const SELF_SERVED: Lifetime = { hours: 1, inWords: 'an hour' }
const MOST_RESETS = { forOneAccount: 3, fromOneClient: 30 }
const DEAD_LINK = 'This link has been used or has expired. Ask for a new one.'

export async function mayHavePassword(db: Transaction, account: Account): Promise<boolean> {
  return rightsOf(account.type).logIn && usesBuiltIn(db, account)
}

/** Earlier links stay valid, so that a stranger's request cannot spoil an invitation; setting a password ends them all. */
export async function createLink(
  { site }: Pick<Needs, 'site'>,
  db: Transaction,
  account: Account,
  { hours } = FROM_A_MASTER,
): Promise<PasswordLink> {
  if (!(await mayHavePassword(db, account)))
    throw new InputError(`${account.address} does not log in with a password of Postern’s own`)
  const token = newToken()
  const expiresAt = new Date(Date.now() + hours * 3_600_000)
  await db.passwordLink.create({
    data: {
      tokenHash: hashToken(token),
      accountId: account.id,
      isForOperator: account.isOperator,
      expiresAt,
    },
  })
  // After the #, the token stays out of proxies' logs.
  return { url: `${await site.url()}/password#${token}`, expiresAt: expiresAt.toISOString() }
}

export async function mailLink(needs: Needs, account: Account, lifetime = FROM_A_MASTER): Promise<void> {
  // A master controls the route that the mail would take.
  if (account.isOperator) throw new Forbidden('An operator’s link is never mailed. Hand it over yourself.')
  const { tenantId, address } = account
  await needs.database.transaction(async (tx) => {
    const { url } = await createLink(needs, tx, account, lifetime)
    await queueLetter(tx, tenantId, {
      from: `postmaster@${domainOf(address)}`,
      to: [address],
      subject: letters.reset.subject,
      text: fillTemplate(letters.reset.text, { email: address, link: url, lifetime: lifetime.inWords }),
    })
  })
}

/** "Forgot your password?". Its answer is the same whether or not anything is sent. */
export async function requestReset(needs: Needs, email: string, client: string): Promise<void> {
  const { prisma } = needs.database
  if (await isOverLimit(prisma, 'resets', client, MOST_RESETS.fromOneClient))
    throw new TooManyAttempts('Too many requests. Try again in 15 minutes.')
  const account = await findAccount(prisma, cleanLine(email).trim())
  if (!account || account.isOperator || !(await mayHavePassword(prisma, account))) return
  if (!(await needs.layers.read(loginSection, { tenantId: account.tenantId })).allowReset) return
  if (await isOverLimit(prisma, `resets of ${account.address}`, '', MOST_RESETS.forOneAccount)) return
  await mailLink(needs, account, SELF_SERVED)
}

async function accountOfLink(db: Transaction, token: string): Promise<Account> {
  const link = await db.passwordLink.findUnique({
    where: { tokenHash: hashToken(token), expiresAt: { gt: new Date() } },
    include: { account: true },
  })
  if (!link || (link.account.isOperator && !link.isForOperator) || !(await mayHavePassword(db, link.account)))
    throw new NotFound(DEAD_LINK)
  return link.account
}

export async function holderOfLink(db: Transaction, token: string): Promise<LinkHolder> {
  const { address, passwordHash } = await accountOfLink(db, token)
  return { email: address, isInvitation: passwordHash === null }
}

/** Sets the password, and logs nobody in: two-step login still applies. */
export async function redeemLink(
  { database }: Pick<Needs, 'database'>,
  token: string,
  password: string,
): Promise<void> {
  await database.transaction(async (tx) => {
    const account = await accountOfLink(tx, token)
    const { count } = await tx.passwordLink.deleteMany({ where: { tokenHash: hashToken(token) } })
    if (count === 0) throw new NotFound(DEAD_LINK)
    await setPassword(tx, account, password)
    const { tenantId, address } = account
    await recordAudit(tx, { tenantId, actor: address, action: 'Set a password by a link', target: address })
  })
}
