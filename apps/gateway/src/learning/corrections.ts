import { createHash, timingSafeEqual } from 'node:crypto'
import {
  bayes,
  foldAddress,
  GTUBE,
  isAutomatic,
  type Label,
  Message,
  readForward,
  sampleOf,
  splitAddress,
  withoutTag,
} from '@postern/analyzers'

import type { Database } from '../database/database.ts'
import type { LayerStore } from '../settings/layer-store.ts'
import { Reply } from '../smtp/reply.ts'
import { reportCampaign } from './campaigns.ts'
import { authorOf, befriend, type FriendshipNeeds, unfriend } from './friendships.ts'
import { queueLesson } from './pending.ts'
import { learningSection } from './section.ts'

export interface CorrectionNeeds extends FriendshipNeeds {
  database: Database
}

export interface Correction {
  tenantId: string
  /** Whose mail it was, if anyone's. */
  accountId: string | undefined
  isByMaster: boolean
  label: Label
}

async function teachMessage(
  needs: CorrectionNeeds,
  { tenantId, accountId, isByMaster, label }: Correction,
  message: Message,
  hasHeaders: boolean,
): Promise<void> {
  const sample = sampleOf(message, await needs.layers.read(bayes, { tenantId }), hasHeaders)
  await needs.database.transaction((tx) =>
    queueLesson(tx, { tenantId, accountId }, { sample, label, teacher: isByMaster ? 'master' : 'user' }),
  )
  if (accountId) await reportCampaign(needs, tenantId, accountId, sample.fingerprint, label)
}

async function changeFriendship(
  needs: CorrectionNeeds,
  { tenantId, accountId, label }: Correction,
  address: string,
): Promise<void> {
  if (!accountId) return
  if (label === 'good') await befriend(needs, { tenantId, accountId }, address, true)
  else await unfriend(needs, { tenantId, accountId }, address)
}

const isTestMail = (message: Message): boolean =>
  message.raw.includes(GTUBE) || message.allText.includes(GTUBE)
/** A newsletter that is released is wanted; a bounce or an automatic reply has no sender to befriend. */
const hasFriendlySender = (message: Message): boolean =>
  !isAutomatic(message) || message.header('list-unsubscribe') !== undefined

/** A person's word on one message: it teaches the models, the campaigns and their automatic friends. */
export async function correct(
  needs: CorrectionNeeds,
  correction: Correction,
  message: Message,
  hasHeaders = true,
): Promise<void> {
  if (isTestMail(message)) return
  await teachMessage(needs, correction, message, hasHeaders)
  if (correction.label === 'spam' || hasFriendlySender(message))
    await changeFriendship(needs, correction, message.from.address)
}

const digestOf = (text: string): Buffer => createHash('sha256').update(text.toLowerCase()).digest()

/** The label that a correction address teaches. Throws 550 if the client may not use it. */
export async function correctionAt(
  layers: LayerStore,
  tenantId: string,
  address: string,
  isInside: boolean,
): Promise<Label | undefined> {
  const { spamAddress, goodAddress, password } = await layers.read(learningSection, { tenantId })
  const untagged = withoutTag(foldAddress(address))
  const label =
    untagged === foldAddress(spamAddress)
      ? 'spam'
      : untagged === foldAddress(goodAddress)
        ? 'good'
        : undefined
  const tag = splitAddress(address).local.split('+').slice(1).join('+')
  if (!label || isInside || (password !== '' && timingSafeEqual(digestOf(tag), digestOf(password))))
    return label
  throw new Reply(
    550,
    '5.7.1 Corrections are taken only from the local network, or as name+password@',
    tenantId,
  )
}

/** Learns from what was forwarded to a correction address. A note that forwards nothing only names addresses. */
export async function takeCorrection(
  needs: CorrectionNeeds,
  tenantId: string,
  label: Label,
  sender: string,
  raw: Buffer,
): Promise<void> {
  const author = await authorOf(needs, tenantId, sender)
  // Anyone inside can write any envelope sender, so nobody gets a master's weight this way.
  const correction = { tenantId, accountId: author?.accountId, isByMaster: false, label }
  const note = new Message(raw)
  if (sender === '' || isAutomatic(note)) return
  const { originals, addresses } = readForward(note)
  for (const { message, hasHeaders } of originals) await correct(needs, correction, message, hasHeaders)
  for (const address of originals.length === 0 ? addresses.slice(0, 1000) : [])
    await changeFriendship(needs, correction, address)
}
