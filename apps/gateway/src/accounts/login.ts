import { createHash, randomBytes } from 'node:crypto'
import { foldAddress } from '@postern/analyzers'
import { passwordSchema, rightsOf } from '@postern/shared'
import argon2 from 'argon2'
import { cleanLine } from '../database/clean-text.ts'
import type { Database, Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { InputError, TooManyAttempts } from '../errors.ts'
import { findAccount } from './tenants.ts'

export const SESSION_SECONDS = 12 * 3600
const LOCK_MINUTES = 15
/** One client may guess ten times. The wider limit is higher, so that a stranger cannot cheaply lock a user out. */
const MOST_WRONG = { fromOneClient: 10, fromAll: 100 }
/** OWASP's first choice for Argon2id. */
const HASHING = { type: argon2.argon2id, memoryCost: 47_104, timeCost: 1, parallelism: 1 } as const

export const newToken = (): string => randomBytes(32).toString('base64url')
export const hashToken = (token: string): string => createHash('sha256').update(token).digest('hex')

export async function setPassword(db: Transaction, account: Account, password: string): Promise<void> {
  const checked = passwordSchema.safeParse(password)
  if (!checked.success) throw new InputError(checked.error.issues[0]?.message)
  const passwordHash = await argon2.hash(password.normalize('NFC'), HASHING)
  await db.account.update({ where: { id: account.id }, data: { passwordHash, sessions: { deleteMany: {} } } })
  await db.loginAttempt.deleteMany({ where: { email: account.address } })
}

/** Counted before the password is checked, so that guesses sent side by side count too. */
async function countAttempt(
  { prisma }: Database,
  email: string,
  client: string,
  most: number,
): Promise<void> {
  const [row] = await prisma.$queryRaw<{ count: number }[]>`
    INSERT INTO login_attempts AS seen VALUES (${email}, ${client}, 1, now() + make_interval(mins => ${LOCK_MINUTES}))
    ON CONFLICT (email, client) DO UPDATE SET
      count = CASE WHEN seen."expiresAt" < now() THEN 1 ELSE seen.count + 1 END,
      "expiresAt" = CASE WHEN seen.count >= ${most} AND seen."expiresAt" >= now() THEN seen."expiresAt" ELSE excluded."expiresAt" END
    RETURNING count`
  if ((row?.count ?? 0) > most)
    throw new TooManyAttempts(`Too many wrong passwords. Try again in ${LOCK_MINUTES} minutes.`)
}

/** The account, if the password is right and the account may log in. */
export async function checkPassword(
  database: Database,
  typed: string,
  password: string,
  client: string,
): Promise<Account | undefined> {
  const address = foldAddress(cleanLine(typed))
  const account = await findAccount(database.prisma, address)
  const email = account?.address ?? address
  await countAttempt(database, email, client, MOST_WRONG.fromOneClient)
  await countAttempt(database, email, '', MOST_WRONG.fromAll)
  if (!account?.passwordHash) {
    // As slow as a real check, so that the time does not tell which accounts exist.
    await argon2.hash(password, HASHING)
    return undefined
  }
  if (
    !(await argon2.verify(account.passwordHash, password.normalize('NFC'))) ||
    !rightsOf(account.type).logIn
  )
    return undefined
  await database.prisma.loginAttempt.deleteMany({ where: { email, client: { in: [client, ''] } } })
  return account
}

export async function openSession(db: Transaction, account: Account): Promise<string> {
  const token = newToken()
  const expiresAt = new Date(Date.now() + SESSION_SECONDS * 1000)
  await db.session.create({ data: { tokenHash: hashToken(token), accountId: account.id, expiresAt } })
  return token
}

export async function accountOfSession(db: Transaction, token: string): Promise<Account | undefined> {
  const where = { tokenHash: hashToken(token), expiresAt: { gt: new Date() } }
  const account = (await db.session.findUnique({ where, select: { account: true } }))?.account
  return account && rightsOf(account.type).logIn ? account : undefined
}

export async function closeSession(db: Transaction, token: string): Promise<void> {
  await db.session.deleteMany({ where: { tokenHash: hashToken(token) } })
}

export async function forgetExpiredLogins(db: Transaction): Promise<void> {
  const where = { expiresAt: { lt: new Date() } }
  await db.session.deleteMany({ where })
  await db.loginAttempt.deleteMany({ where })
  await db.setupLink.deleteMany({ where })
}
