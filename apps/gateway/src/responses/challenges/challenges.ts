import type { ChallengeView } from '@postern/shared'
import { v7 as newId } from 'uuid'
import type { Transaction } from '../../database/database.ts'
import type { Account, Challenge, Prisma } from '../../database/generated/client.ts'
import { InputError, NotFound } from '../../errors.ts'
import type { Services } from '../../services.ts'
import type { Layer } from '../../settings/layers.ts'
import { idInToken, tokenFor } from '../signed-ids.ts'
import { offerOf, priceOf } from '../stamps/offer.ts'

export type OwnedChallenge = Challenge & { account: Account }
type Needs = Pick<Services, 'database' | 'secrets' | 'layers'>

const PURPOSE = 'challenge link'

/** Held, and not yet judged by a person. */
const IS_WAITING = {
  jailKind: 'spam',
  releasedAt: null,
  binnedAt: null,
  needsMaster: false,
  OR: [{ markedAs: null }, { markedAs: 'good' }],
} satisfies Prisma.RecipientWhereInput

/** Only mail that passed the gate itself is tied to a challenge, so a forgery in the same name stays held. */
export const waitingFor = (challengeId: string): Prisma.RecipientWhereInput => ({
  ...IS_WAITING,
  replies: { some: { challengeId } },
})

/** A sender has one link to a user for as long as any of their mail waits behind it. */
export async function joinChallenge(
  tx: Transaction,
  kind: ChallengeView['kind'],
  { accountId, address }: { accountId: string; address: string },
  sender: string,
): Promise<string> {
  const open = await tx.challenge.findFirst({
    where: { accountId, sender, kind, passedAt: null, replies: { some: { recipient: IS_WAITING } } },
  })
  return (open ?? (await tx.challenge.create({ data: { id: newId(), accountId, sender, kind, address } }))).id
}

/** The token follows the #, so that no proxy logs it. */
export async function challengeUrl(
  { site, secrets }: Pick<Services, 'site' | 'secrets'>,
  id: string,
): Promise<string> {
  return `${await site.url()}/challenge#${await tokenFor(secrets, PURPOSE, id)}`
}

export async function findChallenge({ database, secrets }: Needs, token: string): Promise<OwnedChallenge> {
  const id = await idInToken(secrets, PURPOSE, token)
  const challenge =
    id &&
    (await database.prisma.challenge.findFirst({
      where: { id, account: { tenant: { suspended: false } } },
      include: { account: true },
    }))
  if (!challenge)
    throw new NotFound('This link is incomplete or has expired. Check that you copied all of it.')
  return challenge
}

export const layersFor = (
  { layers }: Pick<Services, 'layers'>,
  { id, tenantId }: Account,
): Promise<Layer[]> => layers.layersOf({ tenantId, accountId: id })

export async function viewChallenge(needs: Needs, challenge: OwnedChallenge): Promise<ChallengeView> {
  const waiting = await needs.database.prisma.recipient.count({ where: waitingFor(challenge.id) })
  const kind = challenge.kind === 'stamps' ? 'stamps' : 'turing'
  const offer = kind === 'stamps' && offerOf(await layersFor(needs, challenge.account))
  const unpassed = waiting > 0 ? 'sent' : 'expired'
  return {
    kind,
    state: challenge.passedAt ? 'passed' : unpassed,
    to: challenge.address,
    waiting,
    price: offer ? priceOf(offer) : null,
  }
}

export async function findOpenChallenge(
  needs: Needs,
  token: string,
  wanted: ChallengeView['kind'],
): Promise<OwnedChallenge> {
  const challenge = await findChallenge(needs, token)
  const { kind, state } = await viewChallenge(needs, challenge)
  if (kind !== wanted) throw new InputError('This link is for another kind of challenge')
  if (state !== 'sent') throw new InputError('No message is waiting behind this link any more')
  return challenge
}
