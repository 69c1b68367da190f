import {
  type Authentication,
  domainOf,
  foldAddress,
  isAddress,
  Message,
  sameOrganisation,
} from '@postern/analyzers'
import { findingSchema } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import { loadBytes } from '../../jail/contents.ts'
import type { Entry } from '../../jail/entries.ts'
import { type Layer, resolveSection } from '../../settings/layers.ts'
import { whyAutomatic } from './automatic-mail.ts'
import { hasFinding } from './choice.ts'
import { repliesSection } from './sections.ts'

/** Why no reply is sent, as a sentence for the report. */
export class Withheld extends Error {}

export interface ProvenSender {
  /** As it was written. */
  address: string
  proof: 'SPF' | 'DKIM'
  /** The message without its body. */
  head: Message
}

const HOUR_MS = 3_600_000
const LONGEST_HEAD = 200_000

/** SPF speaks for the envelope sender, and a signature for From. Neither speaks for the other, nor for Reply-To. */
function provenAddress(
  { spf, dkim }: Authentication,
  { sender, from }: Entry['message'],
): Omit<ProvenSender, 'head'> | undefined {
  if (spf.result === 'pass' && foldAddress(`@${spf.domain}`) === `@${domainOf(sender)}`)
    return { address: sender, proof: 'SPF' }
  const isSigned = dkim.some(
    ({ result, domain }) => result === 'pass' && sameOrganisation(domain, domainOf(from)),
  )
  return isSigned ? { address: from, proof: 'DKIM' } : undefined
}

/** The first half of the gate: whether this message's sender may be answered at all, and where. */
export async function admitSender(tx: Transaction, entry: Entry): Promise<ProvenSender> {
  const { messageId, message } = entry
  if (message.sender === '') throw new Withheld('It has no sender.')
  if (entry.class === 'virus') throw new Withheld('It holds a virus.')
  if (entry.needsMaster) throw new Withheld('Only a master may release it.')
  if (hasFinding(findingSchema.array().parse(entry.findings), 'traps.trapped'))
    throw new Withheld('It came to a trap.')
  const content = await tx.content.findUnique({ where: { messageId }, select: { facts: true } })
  // The intake wrote it.
  const { authentication } = JSON.parse(content?.facts ?? '{}') as { authentication?: Authentication }
  const proven = authentication && provenAddress(authentication, message)
  if (!proven || !isAddress(foldAddress(proven.address)))
    throw new Withheld('Neither SPF nor DKIM proves its sender.')

  const { raw } = await loadBytes(tx, messageId)
  const end = raw.indexOf('\r\n\r\n')
  if ((end === -1 ? raw.length : end) > LONGEST_HEAD) throw new Withheld('Its header is too long to judge.')
  const head = new Message(end === -1 ? raw : raw.subarray(0, end + 4))
  // A second From may have been added after signing.
  if (proven.proof === 'DKIM' && head.mailboxes('from').length !== 1)
    throw new Withheld('It names more than one author.')
  const automatic = whyAutomatic(head, message.sender)
  if (automatic) throw new Withheld(automatic)
  if ([entry.address, entry.account?.address ?? ''].map(foldAddress).includes(foldAddress(proven.address)))
    throw new Withheld('It comes from its own recipient.')
  return { ...proven, head }
}

/** The second half: how many. The caller holds the tenant's lock, so that nodes count alike. */
export async function checkLimits(
  tx: Transaction,
  layers: readonly Layer[],
  { tenantId, accountId, to }: { tenantId: string; accountId: string; to: string },
): Promise<void> {
  const sentWithin = (hours: number, where: object): Promise<number> =>
    tx.senderReply.count({
      where: { ...where, isSent: true, at: { gt: new Date(Date.now() - hours * HOUR_MS) } },
    })
  const { userDaily, tenantDaily } = resolveSection(repliesSection, layers)
  if ((await sentWithin(1, { accountId, to })) > 0)
    throw new Withheld('This sender has had a reply within the hour.')
  if ((await sentWithin(24, { accountId })) >= userDaily)
    throw new Withheld(`The limit of ${userDaily} replies a day for a user is reached.`)
  if ((await sentWithin(24, { tenantId })) >= tenantDaily)
    throw new Withheld(`The organisation’s limit of ${tenantDaily} replies a day is reached.`)
}
