import { createHash, randomBytes } from 'node:crypto'
import { passwordSchema } from '@postern/shared'
import argon2 from 'argon2'
import pLimit from 'p-limit'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { InputError, TooManyAttempts } from '../errors.ts'

/** OWASP's first choice for Argon2id. */
const HASHING = { type: argon2.argon2id, memoryCost: 47_104, timeCost: 1, parallelism: 1 } as const

/** Hashing shares four threads with the compression of mail, and logins under made-up names meet no other limit. */
const hashing = pLimit(2)
export const MOST_WAITING_HASHES = 200

export function inTurn<T>(hash: () => Promise<T>): Promise<T> {
  if (hashing.pendingCount >= MOST_WAITING_HASHES)
    return Promise.reject(new TooManyAttempts('Too many people are logging in. Try again in a minute.'))
  return hashing(hash)
}

export const newToken = (): string => randomBytes(32).toString('base64url')
export const hashToken = (token: string): string => createHash('sha256').update(token).digest('hex')

/** Also ends the account's open logins and unused links. */
export async function setPassword(db: Transaction, account: Account, password: string): Promise<void> {
  const checked = passwordSchema.safeParse(password)
  if (!checked.success) throw new InputError(checked.error.issues[0]?.message)
  const passwordHash = await inTurn(() => argon2.hash(password.normalize('NFC'), HASHING))
  await db.account.update({
    where: { id: account.id },
    data: { passwordHash, sessions: { deleteMany: {} }, links: { deleteMany: {} } },
  })
  await db.loginAttempt.deleteMany({ where: { email: account.address } })
}

export async function isBuiltInPassword(account: Account | undefined, password: string): Promise<boolean> {
  const stored = account?.passwordHash
  if (stored) return inTurn(() => argon2.verify(stored, password.normalize('NFC')))
  // As slow as a real check, so that the time does not tell which accounts exist.
  await inTurn(() => argon2.hash(password, HASHING))
  return false
}

export async function forgetExpiredLogins(db: Transaction): Promise<void> {
  const where = { expiresAt: { lt: new Date() } }
  await db.session.deleteMany({ where })
  await db.loginAttempt.deleteMany({ where })
  await db.setupLink.deleteMany({ where })
  await db.passwordLink.deleteMany({ where })
}
