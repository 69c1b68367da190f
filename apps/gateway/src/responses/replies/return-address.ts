import { AccountType } from '@postern/shared'
import type { Secrets } from '../../data-folder/keys.ts'
import type { ReturnAddress } from '../../smtp/return-addresses.ts'
import { toUuid } from '../signed-ids.ts'
import { repliesSection } from './sections.ts'

export const REPLY_ADDRESS = /^reply-([0-9a-f]{32})-([0-9a-f]{20})@/i
export const DAYS_FOR_BOUNCES = 30
const PURPOSE = 'return address'
const DIGITS = 20

export async function returnAddressOf(secrets: Secrets, replyId: string, domain: string): Promise<string> {
  return `reply-${replyId.replaceAll('-', '')}-${await secrets.sign(PURPOSE, replyId, DIGITS)}@${domain}`
}

/** The id in an address that `REPLY_ADDRESS` matches. */
export const replyIdIn = (address: string): string => toUuid(REPLY_ADDRESS.exec(address)?.[1] ?? '')

/** Only the address makes a message the bounce of a reply. Nothing that the message says of itself counts. */
export const replyReturns: ReturnAddress = {
  pattern: REPLY_ADDRESS,
  async resolve({ database, directory, layers, secrets }, address, { tenantId }) {
    const id = replyIdIn(address)
    if (!(await secrets.verify(PURPOSE, id, REPLY_ADDRESS.exec(address)?.[2] ?? '', DIGITS))) return undefined
    const reply = await database.prisma.senderReply.findFirst({
      where: { id, tenantId, at: { gt: new Date(Date.now() - DAYS_FOR_BOUNCES * 86_400_000) } },
      select: { account: { select: { address: true } } },
    })
    const owner = reply && (await directory.owner(reply.account.address))
    if (!owner) return undefined
    const { keepBounces } = await layers.read(repliesSection, { tenantId, accountId: owner.id })
    const isKept = keepBounces && owner.type !== AccountType.inactive
    return { address, deliverTo: owner.address, tenantId, owner, skip: isKept ? undefined : 'absorbed' }
  },
}
