import { randomBytes } from 'node:crypto'
import { domainOf, foldAddress, isAddress } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import { InputError } from '../errors.ts'
import { queueLetter } from '../responses/letters.ts'
import { fillTemplate } from '../responses/own-mail.ts'
import type { Services } from '../services.ts'
import letter from './test-message.json' with { type: 'json' }

/** Only to an account, of `tenantId` if that is given, so that it cannot reach a stranger. Returns its delivery's id. */
export async function queueTestMessage(
  { database, directory }: Pick<Services, 'database' | 'directory'>,
  tenantId: string | undefined,
  typed: string,
): Promise<string> {
  const address = foldAddress(typed.trim())
  const owner = isAddress(address) ? await directory.owner(address) : undefined
  if (!owner || owner.type === AccountType.inactive || (tenantId && owner.tenantId !== tenantId))
    throw new InputError('A test message goes only to one of your active accounts, or to its alias')
  const subject = fillTemplate([letter.subject], { code: randomBytes(4).toString('hex') })
  return database.transaction(async (tx) => {
    await queueLetter(tx, owner.tenantId, {
      from: `postmaster@${domainOf(owner.address)}`,
      to: [owner.address],
      subject,
      text: fillTemplate(letter.text, { time: new Date().toUTCString() }),
    })
    const where = { tenantId: owner.tenantId, state: 'waiting', message: { subject } }
    return (await tx.delivery.findFirstOrThrow({ where, select: { id: true } })).id
  })
}
