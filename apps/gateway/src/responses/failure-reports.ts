import { fileUnder, foldAddress } from '@postern/analyzers'
import { AccountType } from '@postern/shared'
import type { Transaction } from '../database/database.ts'
import type { Prisma } from '../database/generated/client.ts'
import { decompress } from '../jail/contents.ts'
import type { Services } from '../services.ts'
import { type Failure, writeBounce } from './bounce.ts'
import { queueNotice } from './notices.ts'
import { queueOwnMail } from './own-mail.ts'
import { signOwnMail } from './signing.ts'

type Needs = Pick<Services, 'database' | 'secrets'>
type Failed = Prisma.DeliveryGetPayload<{ include: { message: true; recipient: true } }>

const MOST_LISTED = 50
const BATCH = 1000

async function tellMasters(
  tx: Transaction,
  tenantId: string,
  from: string,
  failed: readonly Failed[],
): Promise<void> {
  const masters = await tx.account.findMany({
    where: { tenantId, type: AccountType.master },
    select: { address: true },
  })
  const to = masters.length > 0 ? masters.map((master) => master.address) : [from]

  const listed = failed
    .slice(0, MOST_LISTED)
    .map(({ id, to: address, message, lastReply }) =>
      [
        `To:      ${address}`,
        `From:    ${message.sender}`,
        `Subject: ${message.subject.slice(0, 100)}`,
        `Answer:  ${lastReply}`,
        `ID:      ${id}`,
      ].join('\r\n'),
    )
  const count = failed.length === 1 ? 'one message' : `${failed.length} messages`
  const values = { count, failures: listed.join('\r\n\r\n') }
  await queueNotice(tx, { tenantId, from, to, template: 'failureNotice', values })
}

/** No backscatter: the sender must be proven, and mail that Postern judged spam earns no answer. */
function deservesBounce({ kind, message, recipient }: Failed): boolean {
  return message.senderProven && (kind === 'inbound' || kind === 'outgoing') && recipient?.verdict === 'good'
}

/** A mail server's answer often names the mailbox, which would give away the account behind an alias. */
function failureOf({ recipient, to, lastReply }: Failed): Failure {
  const address = recipient?.address ?? to
  const mailbox = new RegExp(to.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'gi')
  return { address, reply: lastReply.replace(mailbox, () => address) }
}

async function bounce(
  needs: Needs,
  tx: Transaction,
  tenantId: string,
  from: string,
  hostname: string,
  failed: readonly Failed[],
): Promise<void> {
  const byMessage = new Map<string, Failed[]>()
  for (const delivery of failed.filter(deservesBounce)) fileUnder(byMessage, delivery.messageId, delivery)
  for (const [messageId, deliveries] of byMessage) {
    const { compressed, message } = await tx.content.findUniqueOrThrow({
      where: { messageId },
      include: { message: true },
    })
    const raw = await decompress(compressed)
    const failures = deliveries.map(failureOf)
    const report = await writeBounce({ message, raw, failures, tenantId, from, hostname })
    await queueOwnMail(tx, await signOwnMail(needs, tx, report))
  }
}

/** Tells a tenant's masters, in one notice, of the deliveries that have failed since the last, and bounces those that may be. */
export async function reportFailures(needs: Needs, tenantId: string, hostname: string): Promise<void> {
  const reported = await needs.database.transaction(async (tx) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${`report ${tenantId}`}))`
    const failed = await tx.delivery.findMany({
      where: { tenantId, state: 'failed', isUnreported: true },
      include: { message: true, recipient: true },
      take: BATCH,
    })
    if (failed.length === 0) return 0
    await tx.delivery.updateMany({
      where: { id: { in: failed.map((delivery) => delivery.id) } },
      data: { isUnreported: false },
    })
    const domain = await tx.domain.findFirst({
      where: { tenantId, primary: null },
      orderBy: { createdAt: 'asc' },
    })
    const from = foldAddress(`postmaster@${domain?.name ?? hostname}`)
    await tellMasters(tx, tenantId, from, failed)
    await bounce(needs, tx, tenantId, from, hostname, failed)
    return failed.length
  })
  if (reported === BATCH) await reportFailures(needs, tenantId, hostname)
}
