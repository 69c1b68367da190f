import {
  type ActionResult,
  type DigestAction,
  type DigestActionRequest,
  type DigestPage,
  rightsOf,
} from '@postern/shared'
import { validate as isUuid } from 'uuid'
import { recordAudit } from '../../accounts/audit.ts'
import { hashToken } from '../../accounts/login.ts'
import type { Account, Digest } from '../../database/generated/client.ts'
import { NotFound } from '../../errors.ts'
import { type ActionNeeds, actOn } from '../../jail/actions.ts'
import { findList } from '../../settings/catalogue.ts'
import { isLocked } from '../../settings/locks.ts'
import { inDigest, listItems, readerOf } from './items.ts'

/** The account's rights are those of today, not of the day that the link was sent. */
async function findDigest({ database }: ActionNeeds, token: string): Promise<Digest & { account: Account }> {
  const digest = await database.prisma.digest.findUnique({
    where: {
      tokenHash: hashToken(token),
      expiresAt: { gt: new Date() },
      account: { tenant: { suspended: false } },
    },
    include: { account: true },
  })
  if (!digest || !rightsOf(digest.account.type).useJail)
    throw new NotFound('This link has expired, or is incomplete. Log in to see what is in your Mail Jail.')
  return digest
}

async function actionsOf({ layers, catalogue }: ActionNeeds, account: Account): Promise<DigestAction[]> {
  const stack = await layers.layersOf({ tenantId: account.tenantId, accountId: account.id })
  const mayChange = (list: string): boolean =>
    rightsOf(account.type).changeSettings && !isLocked(stack, findList(catalogue, list).section)
  const actions: DigestAction[] = ['release']
  if (mayChange('friends')) actions.push('release-friend')
  if (mayChange('spammers')) actions.push('spammer')
  return actions
}

export async function readDigest(needs: ActionNeeds, token: string): Promise<DigestPage> {
  const { id, account, expiresAt } = await findDigest(needs, token)
  const isShown = [{ jailKind: { not: null }, binnedAt: null }, { releasedAt: { not: null } }]
  return {
    email: account.address,
    expiresAt: expiresAt.toISOString(),
    actions: await actionsOf(needs, account),
    ...(await listItems(needs.database.prisma, account, { ...inDigest(account, id), OR: isShown })),
  }
}

/** The jail's own actions, with its own checks, on this digest's messages alone. */
export async function actOnDigest(
  needs: ActionNeeds,
  { token, ids, ...request }: DigestActionRequest,
): Promise<ActionResult[]> {
  const { prisma } = needs.database
  const { id: digestId, account } = await findDigest(needs, token)
  const wanted = [...new Set(ids)]
  const entries = await prisma.recipient.findMany({
    where: { ...inDigest(account, digestId), id: { in: wanted.filter(isUuid) } },
    select: { id: true, accountId: true, address: true },
  })
  if (entries.length < wanted.length) throw new NotFound('There is no such message in this digest')
  const shared = entries.filter(({ accountId }) => accountId !== account.id)
  if (shared.length > 0) {
    await recordAudit(prisma, {
      tenantId: account.tenantId,
      actor: account.address,
      action: 'Act on messages from a digest',
      target: `${request.action}: ${shared.map(({ id, address }) => `${id} for ${address}`).join(', ')}`,
    })
  }
  return actOn(needs, readerOf(account), { ...request, ids: wanted })
}
