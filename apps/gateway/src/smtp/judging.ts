import { foldAddress, type Recipient } from '@postern/analyzers'
import { messageOf } from '../errors.ts'
import type { Visit } from '../monitoring/activity.ts'
import type { Connection } from '../nodes/live.ts'
import type { Addressee, ScanResult } from '../scanning/job.ts'
import type { Outcome } from '../scanning/outcome.ts'
import type { LessonNeeds } from '../senders/lessons.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import type { Layer } from '../settings/layers.ts'
import { type Destination, isSpamTest } from './recipients.ts'
import { Reply } from './reply.ts'
import { type ScanNeeds, scanOffer } from './scanning.ts'
import type { Transaction } from './transaction.ts'

export interface Submission extends Pick<Transaction, 'envelope' | 'relayTenant' | 'trusted'> {
  raw: Buffer
  destinations: readonly Destination[]
  protocol: string
  /** Without one, as for a query, it is not counted. */
  visit?: Visit
  /** Through it an operator may decide the message, or end it, until it is stored. */
  connection?: Pick<Connection, 'ruling' | 'isKilled'> | undefined
}

export interface JudgingNeeds extends LessonNeeds, ScanNeeds {}

export interface Judged {
  destination: Destination
  layers: readonly Layer[]
  outcome: Outcome
}

async function addresseeFor(
  layers: LayerStore,
  { destinations, relayTenant }: Submission,
  { tenantId, owner, address, skip, isTrap }: Destination,
): Promise<Addressee> {
  if (skip) return { layers: [], skip }
  const hasTrap = destinations.some((other) => other.isTrap && other.tenantId === tenantId)
  const recipient: Recipient = {
    address: foldAddress(address),
    ownAddresses: owner ? [owner.address, ...owner.aliases] : [foldAddress(address)],
    trap: isTrap ? 'this' : hasTrap ? 'another' : undefined,
    isFromOwnRelay: relayTenant === tenantId,
    accountId: isTrap ? undefined : owner?.id,
    isTest: isSpamTest(address),
  }
  // A trap's mail goes to the master's jail, but is not judged by the master's own settings.
  return { layers: await layers.layersOf({ tenantId, accountId: isTrap ? undefined : owner?.id }), recipient }
}

async function scan(
  needs: JudgingNeeds,
  submission: Submission,
  addressees: readonly Addressee[],
): Promise<ScanResult> {
  const { raw, envelope, trusted, destinations, relayTenant } = submission
  // What goes to a trap, a correction address or a test is not the user's own writing.
  const isCorrespondence = destinations.every(
    ({ isTrap, teaches, address }) => !isTrap && !teaches && !isSpamTest(address),
  )
  const sentBy =
    relayTenant && isCorrespondence ? await needs.layers.layersOf({ tenantId: relayTenant }) : undefined
  const ruling = submission.connection?.ruling ?? undefined
  try {
    return await scanOffer(needs, { raw, envelope, trusted, sentBy, ruling, addressees })
  } catch (error) {
    needs.log.error({ err: error }, 'a message could not be scanned')
    throw new Reply(451, `4.3.0 The message could not be scanned (${messageOf(error)}); try again later`)
  }
}

/** An outcome for each recipient. Nothing is stored. */
export async function judge(
  needs: JudgingNeeds,
  submission: Submission,
): Promise<{ result: ScanResult; judged: Judged[] }> {
  const addressees = await Promise.all(
    submission.destinations.map((destination) => addresseeFor(needs.layers, submission, destination)),
  )
  const ruling = submission.connection?.ruling
  const result = await scan(needs, submission, addressees)
  if (submission.connection?.ruling !== ruling) return judge(needs, submission)
  const judged = submission.destinations.map((destination, index) => {
    const outcome = result.outcomes[index]
    if (!outcome) throw new Error(`The scan gave no outcome for ${destination.address}`)
    return { destination, outcome, layers: addressees[index]?.layers ?? [] }
  })
  return { result, judged }
}
