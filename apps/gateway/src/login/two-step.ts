import { randomBytes } from 'node:crypto'
import { AccountType, type TwoStepOffer } from '@postern/shared'
import { Secret, TOTP } from 'otpauth'
import { hashToken } from '../accounts/login.ts'
import type { Transaction } from '../database/database.ts'
import type { Account } from '../database/generated/client.ts'
import { InputError } from '../errors.ts'
import type { Services } from '../services.ts'
import { loginSection } from './section.ts'
import { signOutEverywhere } from './sessions.ts'

type Needs = Pick<Services, 'database' | 'secrets'>

export const WRONG_CODE = 'That code is wrong, or has been used. Wait for the next one.'
const RECOVERY_CODES = 10

const bare = (code: string): string => code.replace(/[\s-]/g, '').toLowerCase()

/** The time step that a code belongs to (RFC 6238). One step either way allows for a clock that is off. */
function stepOf(secret: string, code: string): number | undefined {
  if (!/^\d{6}$/.test(bare(code))) return undefined
  const totp = new TOTP({ secret })
  const timestamp = Date.now()
  const drift = totp.validate({ token: bare(code), timestamp, window: 1 })
  return drift === null ? undefined : totp.counter({ timestamp }) + drift
}

export async function hasTwoStep(db: Transaction, { id }: Account): Promise<boolean> {
  return (await db.twoStep.count({ where: { accountId: id, isOn: true } })) > 0
}

export async function isTwoStepRequired(
  { layers }: Pick<Services, 'layers'>,
  { tenantId, type }: Account,
): Promise<boolean> {
  const { requireTwoStep } = await layers.read(loginSection, { tenantId })
  return requireTwoStep === 'everyone' || (requireTwoStep === 'masters' && type === AccountType.master)
}

/** A new secret, which counts for nothing until `confirmTwoStep`. */
export async function offerTwoStep({ database, secrets }: Needs, account: Account): Promise<TwoStepOffer> {
  const totp = new TOTP({ issuer: 'Postern', label: account.address, secret: new Secret({ size: 20 }) })
  const data = { accountId: account.id, secret: await secrets.seal(totp.secret.base32) }
  await database.prisma.twoStep.deleteMany({ where: { accountId: account.id, isOn: false } })
  const { count } = await database.prisma.twoStep.createMany({ data, skipDuplicates: true })
  if (count === 0) throw new InputError('Two-step login is on already. Turn it off to use another app.')
  return { secret: totp.secret.base32, uri: totp.toString() }
}

/** Replaces the recovery codes. Each has 80 random bits, so a plain hash keeps it safe. */
export async function renewRecoveryCodes(db: Transaction, { id }: Account): Promise<string[]> {
  const codes = Array.from({ length: RECOVERY_CODES }, () => randomBytes(10).toString('hex'))
  await db.twoStep.update({ where: { accountId: id }, data: { recoveryHashes: codes.map(hashToken) } })
  return codes.map((code) => code.replace(/.{5}(?!$)/g, '$&-'))
}

/** Turns it on, and gives the recovery codes. */
export async function confirmTwoStep(
  { database, secrets }: Needs,
  account: Account,
  code: string,
): Promise<string[]> {
  const offer = await database.prisma.twoStep.findUnique({ where: { accountId: account.id, isOn: false } })
  if (!offer) throw new InputError('No set-up of two-step login is under way. Start it again.')
  const lastStep = stepOf(await secrets.open(offer.secret), code)
  if (lastStep === undefined)
    throw new InputError(
      'That code is wrong. Check that the time on your phone is right, and try the next one.',
    )
  return database.transaction(async (tx) => {
    await tx.twoStep.update({ where: { accountId: account.id }, data: { isOn: true, lastStep } })
    return renewRecoveryCodes(tx, account)
  })
}

/** Accepts an app's code or a recovery code, once. */
export async function spendCode(
  { database, secrets }: Needs,
  { id }: Account,
  code: string,
): Promise<boolean> {
  const { prisma } = database
  const hash = hashToken(bare(code))
  const recovered = await prisma.$executeRaw`
    UPDATE two_steps SET "recoveryHashes" = array_remove("recoveryHashes", ${hash})
    WHERE "accountId" = ${id}::uuid AND "isOn" AND ${hash} = ANY("recoveryHashes")`
  if (recovered > 0) return true
  const app = await prisma.twoStep.findUnique({ where: { accountId: id, isOn: true } })
  const step = app ? stepOf(await secrets.open(app.secret), code) : undefined
  if (step === undefined) return false
  const where = { accountId: id, lastStep: { lt: step } }
  return (await prisma.twoStep.updateMany({ where, data: { lastStep: step } })).count > 0
}

/** For a lost phone, which may also hold an open login. */
export async function resetTwoStep(db: Transaction, account: Account): Promise<void> {
  await removeTwoStep(db, account)
  await signOutEverywhere(db, account, false)
}

export async function removeTwoStep(db: Transaction, { id }: Account): Promise<void> {
  await db.twoStep.deleteMany({ where: { accountId: id } })
}
