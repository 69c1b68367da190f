import { foldAddress, withoutTag } from '@postern/analyzers'
import { findingSchema, type ReplyKind, type Wording } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import type { Entry } from '../../jail/entries.ts'
import { safePatchOf } from '../../jail/safe-copy.ts'
import { findSetting } from '../../settings/catalogue.ts'
import { isEnabled, type Layer, resolveSection, resolveSetting } from '../../settings/layers.ts'
import { challengeUrl, joinChallenge } from '../challenges/challenges.ts'
import type { FollowUpNeeds } from '../follow-ups.ts'
import { offerOf, priceOf } from '../stamps/offer.ts'
import { hasFinding } from './choice.ts'
import { type ProvenSender, Withheld } from './gate.ts'
import {
  autoResponderSection,
  blockNoticeSection,
  bouncerSection,
  stampsSection,
  turingSection,
} from './sections.ts'

export interface Drafting {
  needs: FollowUpNeeds
  tx: Transaction
  layers: readonly Layer[]
  entry: Entry & { accountId: string }
  sender: ProvenSender
  /** Someone chose it in the jail. */
  isChosen: boolean
}

export interface Draft {
  wording: Wording
  /** For the placeholders that only this kind has. */
  values?: Record<string, string>
  challengeId?: string
}

async function challenge(
  kind: 'turing' | 'stamps',
  { needs, tx, entry, sender, isChosen }: Drafting,
): Promise<{ challengeId: string; link: string }> {
  const findings = findingSchema.array().parse(entry.findings)
  if (!isChosen && hasFinding(findings, 'spammers.spammer')) throw new Withheld('A Spammers entry jailed it.')
  if (!isChosen && hasFinding(findings, 'powerfilter.action', 'blacklists.action'))
    throw new Withheld('A rule’s action jailed it.')
  if (!(await safePatchOf(needs, entry))) throw new Withheld('It holds something that cannot be made safe.')
  const challengeId = await joinChallenge(tx, kind, entry, foldAddress(sender.address))
  return { challengeId, link: await challengeUrl(needs, challengeId) }
}

async function autoResponse({ needs, tx, layers, entry, sender }: Drafting): Promise<Draft> {
  const settings = resolveSection(autoResponderSection, layers)
  const owner = await needs.directory.owner(entry.account?.address ?? '')
  const own = [withoutTag(foldAddress(entry.address)), owner?.address, ...(owner?.aliases ?? [])]
  const named = ['to', 'cc', 'bcc', 'resent-to', 'resent-cc', 'resent-bcc'].flatMap((name) =>
    sender.head.mailboxes(name),
  )
  if (!named.some(({ address }) => own.includes(withoutTag(foldAddress(address)))))
    throw new Withheld('It does not name its recipient in To or Cc.')
  const since = new Date(Date.now() - settings.everyDays * 86_400_000)
  const earlier = await tx.senderReply.count({
    where: {
      accountId: entry.accountId,
      isSent: true,
      at: { gt: since },
      kind: 'autoresponder',
      to: foldAddress(sender.address),
    },
  })
  if (earlier > 0)
    throw new Withheld(
      `This sender was answered within ${settings.everyDays === 1 ? 'a day' : `${settings.everyDays} days`}.`,
    )
  return { wording: settings }
}

/** What each kind of reply says, or its own reason to say nothing. */
export const DRAFTS: Record<ReplyKind, (drafting: Drafting) => Promise<Draft>> = {
  async turing(drafting) {
    const { challengeId, link } = await challenge('turing', drafting)
    return { wording: resolveSection(turingSection, drafting.layers), values: { link }, challengeId }
  },
  async stamps(drafting) {
    const offer = offerOf(drafting.layers)
    if (!offer) throw new Withheld('Stamps need a PayPal address, and the organisation’s PayPal application.')
    const { challengeId, link } = await challenge('stamps', drafting)
    const values = { link, price: priceOf(offer) }
    return { wording: resolveSection(stampsSection, drafting.layers), values, challengeId }
  },
  async bouncer({ layers, entry, sender }) {
    // RFC 3464, 2: a report goes to the envelope sender, or nowhere.
    if (foldAddress(sender.address) !== foldAddress(entry.message.sender))
      throw new Withheld('Its author is proven, but not the address that takes its bounces.')
    return { wording: resolveSection(bouncerSection, layers) }
  },
  async blocknotice({ needs, layers }) {
    const { key, schema } = findSetting(needs.catalogue, 'bypass.word')
    const word = String(resolveSetting(key, schema, layers).value)
    if (word === '' || !isEnabled({ id: 'bypass' }, layers))
      throw new Withheld('There is no bypass word to give.')
    return { wording: resolveSection(blockNoticeSection, layers), values: { word } }
  },
  autoresponder: autoResponse,
}
