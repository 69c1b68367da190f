import type { Check } from '@postern/shared'
import { cleanLine } from '../database/clean-text.ts'
import { messageOf } from '../errors.ts'

export type Result = Pick<Check, 'status' | 'detail' | 'advice'>

export const ok = (detail: string): Result => ({ status: 'ok', detail, advice: '' })
export const skipped = (detail: string): Result => ({ status: 'skipped', detail, advice: '' })
export const warning = (detail: string, advice: string): Result => ({ status: 'warning', detail, advice })
export const failed = (detail: string, advice: string): Result => ({ status: 'failed', detail, advice })

export const DNS_IS_OFF = skipped('DNS is off, so this was not looked up.')

/** The detail may quote another server, so it is cleaned. */
export function checkOf(area: string, subject: string, { status, detail, advice }: Result): Check {
  return { area, subject, status, detail: cleanLine(detail), advice }
}

/** A check that throws has failed, and does not take the others with it. */
export async function attempt(
  area: string,
  subject: string,
  adviceIfThrown: string,
  run: () => Promise<Result>,
): Promise<Check> {
  return checkOf(area, subject, await run().catch((error) => failed(messageOf(error), adviceIfThrown)))
}
