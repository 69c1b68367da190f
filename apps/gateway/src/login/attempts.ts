import type { Transaction } from '../database/database.ts'
import { TooManyAttempts } from '../errors.ts'

const LOCK_MINUTES = 15
/** One client may guess ten times. The wider limit is higher, so that a stranger cannot cheaply lock a user out. */
const MOST_WRONG = { fromOneClient: 10, fromAll: 100 }

/** Counts one more try, and says whether that is more than `most` without a pause. */
export async function isOverLimit(
  db: Transaction,
  email: string,
  client: string,
  most: number,
): Promise<boolean> {
  const [row] = await db.$queryRaw<{ count: number }[]>`
    INSERT INTO login_attempts AS seen VALUES (${email}, ${client}, 1, now() + make_interval(mins => ${LOCK_MINUTES}))
    ON CONFLICT (email, client) DO UPDATE SET
      count = CASE WHEN seen."expiresAt" < now() THEN 1 ELSE seen.count + 1 END,
      "expiresAt" = CASE WHEN seen.count >= ${most} AND seen."expiresAt" >= now() THEN seen."expiresAt" ELSE excluded."expiresAt" END
    RETURNING count`
  return (row?.count ?? 0) > most
}

/**
 * Runs a check of a password or a code, which throws when it fails. The try is counted first, so that
 * guesses sent side by side count too.
 */
export async function slowingGuesses<Result>(
  db: Transaction,
  email: string,
  client: string,
  check: () => Promise<Result>,
): Promise<Result> {
  if (
    (await isOverLimit(db, email, client, MOST_WRONG.fromOneClient)) ||
    (await isOverLimit(db, email, '', MOST_WRONG.fromAll))
  )
    throw new TooManyAttempts(`Too many wrong passwords or codes. Try again in ${LOCK_MINUTES} minutes.`)
  const result = await check()
  await db.loginAttempt.deleteMany({ where: { email, client: { in: [client, ''] } } })
  return result
}
