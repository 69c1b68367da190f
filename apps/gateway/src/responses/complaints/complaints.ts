import { type Authentication, domainOf, foldAddress, Message } from '@postern/analyzers'
import type { Finding } from '@postern/shared'
import type { Transaction } from '../../database/database.ts'
import { Forbidden, InputError, NotFound } from '../../errors.ts'
import { loadBytes } from '../../jail/contents.ts'
import type { Entry } from '../../jail/entries.ts'
import type { ReaderNeeds } from '../../jail/readers.ts'
import { readOriginal } from '../../jail/reading.ts'
import type { Viewer } from '../../jail/scope.ts'
import type { Services } from '../../services.ts'
import { isOn, resolveSection, resolveSetting } from '../../settings/layers.ts'
import type { FollowUp } from '../follow-ups.ts'
import { queueOwnMail } from '../own-mail.ts'
import { queueCopy } from '../relay/copies.ts'
import { signOwnMail } from '../signing.ts'
import { contactsFor } from './contacts.ts'
import { type ComplaintSettings, enterComplaint, REVIEW } from './ledger.ts'
import { createRedaction, redactedCopy } from './redaction.ts'
import { type Report, writeReport } from './report.ts'
import { complaintsSection } from './section.ts'

type Needs = Pick<Services, 'secrets'>
type Addressee = Pick<Report, 'to' | 'domain'>

async function queueReports(
  needs: Needs,
  tx: Transaction,
  entry: Entry,
  settings: ComplaintSettings,
  addressees: readonly Addressee[],
): Promise<void> {
  if (addressees.length === 0) return
  const { raw, trace } = await loadBytes(tx, entry.messageId)
  const ownDomain = domainOf(entry.address)
  const domains = (await tx.domain.findMany({ where: { tenantId: entry.tenantId } })).map(({ name }) => name)
  const redact = createRedaction(
    [ownDomain, ...domains],
    [entry.address, entry.account?.address ?? entry.address],
  )
  const copy = await redactedCopy(new Message(Buffer.concat([Buffer.from(trace), raw])), redact)
  const from = domains.includes(domainOf(settings.from))
    ? foldAddress(settings.from)
    : `postmaster@${ownDomain}`
  for (const addressee of addressees) {
    const report = await writeReport({ ...addressee, entry, from, copy, redact })
    await queueOwnMail(tx, await signOwnMail(needs, tx, report))
  }
}

/** Says who was told, and why the others were not. */
async function complain(
  needs: Needs,
  tx: Transaction,
  entry: Entry,
  settings: ComplaintSettings,
): Promise<{ told: string[]; refusals: string[] }> {
  const { client } = entry.message
  const content = await tx.content.findUnique({
    where: { messageId: entry.messageId },
    select: { facts: true },
  })
  if (!content) throw new NotFound('The message is no longer stored')
  // The intake wrote it.
  const { authentication } = JSON.parse(content.facts) as { authentication?: Authentication }
  const contacts = contactsFor(settings.contacts, { client, authentication })
  if (contacts.length === 0)
    return {
      told: [],
      refusals: [`Your organisation has no contact for ${client}, or for a domain that provably sent it`],
    }
  const addressees: Addressee[] = []
  const refusals: string[] = []
  for (const contact of contacts) {
    const refusal = await enterComplaint(tx, entry, contact.to, settings)
    if (refusal) refusals.push(refusal)
    else addressees.push(contact)
  }
  await queueReports(needs, tx, entry, settings, addressees)
  return { told: addressees.map(({ to }) => to), refusals }
}

/** A report shows the message to an outsider, so it needs the rights of an export. */
export async function complainFromJail(
  needs: Needs & ReaderNeeds,
  viewer: Viewer,
  entry: Entry,
): Promise<string> {
  const settings = await needs.layers.read(complaintsSection, { tenantId: entry.tenantId })
  if (!settings.enabled) throw new Forbidden('Your organisation has not switched complaints on')
  await readOriginal(needs, viewer, entry, 'complain')
  const { told, refusals } = await needs.database.transaction((tx) => complain(needs, tx, entry, settings))
  if (told.length === 0) throw new InputError(refusals.join('. '))
  return `${[`Reported to ${told.join(' and ')}`, ...refusals].join('. ')}.`
}

const isSomeonesChoice = ({ analyzer, code }: Finding): boolean =>
  analyzer === 'spammers' ||
  analyzer === 'gtube' ||
  (analyzer === 'powerfilter' && /^(action|permanent-block)$/.test(code))

/** A report quotes spam, so it may be taken for spam; two filters must not report each other's reports. */
async function isReport(tx: Transaction, { messageId }: Entry): Promise<boolean> {
  return new Message((await loadBytes(tx, messageId)).raw).structure.root.type === 'multipart/report'
}

export const complaintFollowUp: FollowUp = {
  isWanted(layers, { verdict, score, findings, needsMaster }) {
    if (verdict === 'good' || !isOn('complaints.automatic', layers) || !isOn('complaints.enabled', layers))
      return false
    const { value: above } = resolveSetting('complaints.above', complaintsSection.settings.above, layers)
    return score > Number(above) && !needsMaster && !findings.some(isSomeonesChoice)
  },

  async run(needs, entry, { tx, layers }) {
    if (!(await isReport(tx, entry)))
      await complain(needs, tx, entry, resolveSection(complaintsSection, layers))
  },
}

export const reviewFollowUp: FollowUp = {
  isWanted: (layers, { verdict, needsMaster }) =>
    verdict !== 'good' &&
    !needsMaster &&
    resolveSetting('complaints.reviewAddress', complaintsSection.settings.reviewAddress, layers).value !== '',

  async run(needs, entry, { tx, layers, patch }) {
    const settings = resolveSection(complaintsSection, layers)
    const to = foldAddress(settings.reviewAddress)
    if (!to) return
    if ((await needs.directory.domain(domainOf(to)))?.tenantId === entry.tenantId) {
      if (!(await enterComplaint(tx, entry, REVIEW))) await queueCopy(needs, tx, entry, { to, patch })
    } else if (!(await isReport(tx, entry)) && !(await enterComplaint(tx, entry, REVIEW, settings)))
      await queueReports(needs, tx, entry, settings, [{ to, domain: undefined }])
  },
}
